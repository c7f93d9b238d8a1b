# @package _global_
problem: pcenter
