# @package _global_
problem: setcover
