# @package _global_
problem: cpmp
