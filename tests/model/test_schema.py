import jsonschema
import yaml

import riskbound as rb
from conftest import BASIC, EXAMPLES
from riskbound.testing.cases import random_case


def test_the_schema_takes_what_we_read_and_write_and_not_a_typo(cli):
    validator = jsonschema.Draft7Validator(cli("schema").json)
    documents = [yaml.safe_load(path.read_text()) for path in EXAMPLES.glob("*.yaml")]
    documents += [rb.load(path).to_dict() for path in EXAMPLES.glob("*.yaml")]
    documents += [random_case(seed, BASIC | {"costs", "hidden"}).document() for seed in range(20)]
    for document in documents:
        validator.validate(document)
        assert not validator.is_valid(document | {"constraint": []})
