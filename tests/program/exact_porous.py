"""Porous materials and exact fields in them. The models are written as acousticians print them, for exp(+j omega t), and are
conjugated at the end."""

import numpy as np

AIR_SPEED, AIR_DENSITY = 343.0, 1.204


def _of_ratios(impedance, wavenumber):
    return np.conj(AIR_SPEED / wavenumber), np.conj(AIR_DENSITY * impedance * wavenumber)


def miki(sigma, f):
    """The speed and the density."""
    x = f / sigma
    return _of_ratios(1 + 0.070 * x**-0.632 - 0.107j * x**-0.632, 1 + 0.109 * x**-0.618 - 0.160j * x**-0.618)


def delany_bazley(sigma, f):
    x = 1000 * f / sigma
    return _of_ratios(1 + 9.08 * x**-0.75 - 11.9j * x**-0.73, 1 + 10.8 * x**-0.70 - 10.3j * x**-0.59)


def jca(sigma, porosity, tortuosity, viscous, thermal, f):
    omega, eta, gamma, prandtl = 2 * np.pi * f, 1.81e-5, 1.4, 0.71
    density = tortuosity * AIR_DENSITY / porosity * (1 + sigma * porosity / (1j * omega * AIR_DENSITY * tortuosity) * np.sqrt(
        1 + 4j * tortuosity**2 * eta * AIR_DENSITY * omega / (sigma * viscous * porosity)**2))
    relaxation = 1 - 8j * eta / (thermal**2 * prandtl * AIR_DENSITY * omega) * np.sqrt(
        1 + 1j * thermal**2 * prandtl * AIR_DENSITY * omega / (16 * eta))
    modulus = AIR_DENSITY * AIR_SPEED**2 / porosity / (gamma - (gamma - 1) / relaxation)
    return np.conj(np.sqrt(modulus / density)), np.conj(density)


def tube(layers, f, depths):
    """The pressure and the velocity in a tube whose top moves at 1 m/s and whose end is rigid, by transfer matrices. Each layer
    is its thickness, its speed and its density."""
    def state(depth):
        vector, bottom = np.array([1, 0], complex), sum(layer[0] for layer in layers)
        for thickness, speed, density in layers[::-1]:
            angle, impedance = 2 * np.pi * f / speed * np.clip(bottom - depth, 0, thickness), density * speed
            vector = np.array([[np.cos(angle), -1j * impedance * np.sin(angle)],
                               [-1j * np.sin(angle) / impedance, np.cos(angle)]]) @ vector
            bottom -= thickness
        return vector
    return np.transpose([state(depth) for depth in depths]) / state(0)[1]
