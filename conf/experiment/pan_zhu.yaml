# @package _global_
description: "Pan and Zhu, Table 1: LSA and MRA on 32 p-median instances"
grid:
  solver: lsa,mra
  seed: range(50)
  rows:
    - instance: pmed2,pmed3,pmed4,pmed5,pmed7,pmed8,pmed9,pmed10
    - instance: pmed12,pmed13,pmed14,pmed15,pmed17,pmed18,pmed19,pmed20
    - instance: gr100
      p: 15,20,25,30,35,40
    - instance: gr150
      p: 15,20,25,35,45,50,60
    - instance: sl700,sl800,sl900
