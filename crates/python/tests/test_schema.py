"""An independent validator, given the schema, refuses what cedent refuses and at the same key."""

import jsonschema
import pytest

import cedent
from cedent import _native


@pytest.fixture(scope="module")
def validator():
    schema = cedent.schema()
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_it_accepts_every_example(validator):
    for name, _ in _native.examples():
        validator.validate(cedent.example(name).to_dict())


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"premium": "nonsense"}, "premium"),
        ({"premium": "expected-value"}, "premium"),
        ({"premium.kind": "nonsense"}, "premium.kind"),
        ({"premium.kind": None}, "premium"),
        ({"premium.loading": -1}, "premium.loading"),
        ({"premium.laoding": 1}, "premium"),
        ({"criterion.level": 1}, "criterion.level"),
        ({"criterion.level": "high"}, "criterion.level"),
        ({"criterion": "adjustment-coefficient"}, ""),
        ({"criterion": "ruin-probability", "insurer.loading": 0.2}, ""),
        (
            {"criterion": {"kind": "expected-utility", "utility": "exponential"}},
            "criterion.utility",
        ),
        (
            {
                "claims": {
                    "kind": "mixture",
                    "components": [{"kind": "exponential", "mean": 0, "weight": 1}],
                }
            },
            "claims.components.0.mean",
        ),
        ({"insurer": {"income": 1, "loading": 1}}, "insurer"),
        ({"treaty.family": "piecewise-linear"}, "treaty.family"),
        ({"treaty.budget": "plenty"}, "treaty.budget"),
        ({"policy": {"cap": -1}}, "policy.cap"),
        ({"constraints": [{"criterion": "variance"}]}, "constraints.0"),
        (
            {"constraints": [{"criterion": "variance", "at_most": 1, "party": "broker"}]},
            "constraints.0.party",
        ),
        ({"format": 2}, "format"),
    ],
)
def test_it_refuses_what_we_refuse(changes, place, validator, tables):
    problem = cedent.Problem(tables).set(changes)
    with pytest.raises(cedent.InvalidInput):
        cedent.solve(problem)
    errors = validator.iter_errors(problem.to_dict())
    assert {".".join(map(str, error.absolute_path)) for error in errors} == {place}


def test_it_has_every_default(validator):
    count = 0
    for category, kinds in cedent.kinds().items():
        if category in validator.schema["definitions"]:
            for kind, schema in zip(
                kinds, validator.schema["definitions"][category]["oneOf"], strict=True
            ):
                for key in kind["parameters"]:
                    if "default" in key:
                        assert schema["properties"][key["name"]]["default"] == key["default"]
                        count += 1
    assert count >= 10
    assert validator.schema["properties"]["treaty"]["properties"]["class"]["default"] == "monotone"


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"covers.0.kind": "nonsense"}, "covers.0.kind"),
        ({"covers.0.limit": {"form": 1, "to": 2}}, "covers.0.limit"),
        ({"covers.1.retention": "below"}, "covers.1.retention"),
        ({"covers.2.rate_on_line": {"from": 0, "to": 1}}, "covers.2.rate_on_line"),
        ({"treaty.budget": 5}, ""),
        ({"claims": None}, ""),
    ],
)
def test_it_refuses_a_bad_programme(changes, place, validator):
    problem = cedent.example("tower").set(changes)
    with pytest.raises(cedent.InvalidInput):
        cedent.solve(problem)
    errors = validator.iter_errors(problem.to_dict())
    assert {".".join(map(str, error.absolute_path)) for error in errors} == {place}
