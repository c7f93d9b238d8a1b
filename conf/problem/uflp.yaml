# @package _global_
problem: uflp
