# @package _global_
problem: kmedians
