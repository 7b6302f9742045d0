"""Algorithms for the flow and damage of gas pipes."""
