"""A score from symptoms, by the logistic model of Menni et al. 2020 (Nature Medicine 26:1037)."""

from collections.abc import Mapping

import numpy as np

from contact_graph.arrays import Array, Floats

# Age is in years, sex is 1 for male and 0 for female, and each symptom is 1 or 0.
MENNI = {
    "intercept": -1.32,
    "age": -0.01,
    "sex": 0.44,
    "loss_of_smell_or_taste": 1.75,
    "persistent_cough": 0.31,
    "severe_fatigue": 0.49,
    "skipped_meals": 0.39,
}


def symptom_scores(answers: Mapping[str, Array], coefficients: Mapping[str, float]) -> Floats:
    terms = (weight * answers[name] for name, weight in coefficients.items() if name != "intercept")
    return np.exp(-np.logaddexp(0, -(coefficients["intercept"] + sum(terms))))
