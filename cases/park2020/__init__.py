"""The Markov chain of Park et al. (2020) in the paper's boundary layers. It is not trained on their simulation."""

from cases.park2020.case import Park2020

__all__ = ["Park2020"]
