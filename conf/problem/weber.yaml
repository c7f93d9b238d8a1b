# @package _global_
problem: weber
