"""Comparisons of the model with independent solutions.

convergence   an order of accuracy, fitted and drawn
running       the checks of every case
table         their figures as text
report        a folder with a page and pictures
"""
