"""Riding along streets: the rules, the network and the shortest ways through it."""
