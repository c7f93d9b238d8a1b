# @package _global_
problem: kmeans
