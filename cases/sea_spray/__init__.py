"""A marine boundary layer that fills with sea salt of many sizes."""

from cases.sea_spray.case import SeaSpray

__all__ = ["SeaSpray"]
