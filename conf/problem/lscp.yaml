# @package _global_
problem: lscp
