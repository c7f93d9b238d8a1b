# @package _global_
problem: mclp
