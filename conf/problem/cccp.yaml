# @package _global_
problem: cccp
