"""Rival explanations: nearby experiments that a curve may fit better than the stated one."""
