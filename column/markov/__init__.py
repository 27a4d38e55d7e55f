"""The Markov chain of Park et al. (2020), for mixing that no diffusivity describes.

MarkovChain     a transition matrix, an injection and a step, with the results and the budget of a Column
ParticleModel   trajectories in the turbulence of any closure
profiles        the concentration and the budget that a set of trajectories amounts to
"""

from column.markov.chain import MarkovChain
from column.markov.particle_model import ParticleModel
from column.markov.training import profiles

__all__ = ["MarkovChain", "ParticleModel", "profiles"]
