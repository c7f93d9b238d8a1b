# @package _global_
problem: maxcover
