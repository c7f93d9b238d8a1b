# @package _global_
problem: pmedian
