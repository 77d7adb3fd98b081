"""The XML formats drop nothing in silence: ProbModelXML, XMLBIF, GraphML and TPN. Each case edits a sample."""

import pytest

import riskbound as rb
from conftest import ROOT, close

PGMX, XMLBIF, STNU, TPN = "umbrella.pgmx", "umbrella.xmlbif", "wait.stnu", "trip.tpn"


@pytest.fixture
def edited(tmp_path):
    def edit(name, *changes):
        text = (ROOT / "tests/samples" / name).read_text(encoding="utf-8")
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return edit


def before(anchor, text):
    return anchor, text + anchor


def after_network(text):
    return before("</ProbModelXML>", text)


def potential(kind, names, body=""):
    variables = "".join(f'<Variable name="{name}"/>' for name in names)
    return f'<Potential type="{kind}"><Variables>{variables}</Variables>{body}</Potential>'


def policy(*parts):
    return after_network(f"<Policies>{potential(*parts)}</Policies>")


def variable(name, role, states=("no", "yes")):
    listed = "".join(f'<State name="{state}"/>' for state in states)
    declared = f'<Variable name="{name}" type="finiteStates" role="{role}"><States>{listed}</States></Variable>'
    return "<Variables>", f"<Variables>{declared}"


def link(source, target):
    return before("</Links>", f'<Link directed="true"><Variable name="{source}"/><Variable name="{target}"/></Link>')


def options(text):
    return after_network(f"<InferenceOptions>{text}</InferenceOptions>")


def scales(**values):
    listed = "".join(f'<Scale Criterion="{name}" Value="{value}"/>' for name, value in values.items())
    unicriterion = f"<Unicriterion><Scales>{listed}</Scales></Unicriterion>"
    return options(f"<MulticriteriaOptions>{unicriterion}</MulticriteriaOptions>")


def tree(*states):
    leaf = potential("Uniform", ["take"])
    branches = "".join(f'<Branch><States><State name="{state}"/></States>{leaf}</Branch>' for state in states)
    return policy("Tree/ADD", ["take"], f'<TopVariable name="météo"/><Branches>{branches}</Branches>')


CRITERIA = before("<Variables>", '<DecisionCriteria><Criterion name="joy"/><Criterion name="cash"/></DecisionCriteria>')


@pytest.mark.parametrize(
    ("changes", "utility"),
    [
        ([], 0.7 * 10 + 0.3 * 7),
        ([policy("Delta", ["take"], "<State>yes</State>")], 0.7 * 8 + 0.3 * 7),
        ([policy("Uniform", ["take"])], 0.7 * 9 + 0.3 * 3.5),
        ([policy("Table", ["take", "météo"], "<Values>0 1 1 0</Values>")], 0.7 * 8),
        ([before("</Potentials>", potential("Table", ["take"], "<Values>1 0</Values>"))], 0.7 * 10),
        ([CRITERIA, scales(joy=2, cash=-1)], 2 * 9.1),
    ],
)
def test_policies_and_the_default_criterion_are_honoured(changes, utility, edited):
    assert rb.solve(edited(PGMX, *changes)).expected_utility == close(utility)


def test_a_later_decision_recalls_what_an_imposed_one_saw(edited):
    rewired = ('<Variable name="take"/></Link>', '<Variable name="look"/></Link>')
    changes = [variable("look", "decision"), rewired, link("look", "take"), policy("Uniform", ["look"])]
    assert rb.solve(edited(PGMX, *changes)).expected_utility == close(9.1)


def test_a_link_orders_decisions_even_if_no_table_reads_it(edited):
    noise = before("</Potentials>", potential("Uniform", ["noise", "take"]))
    changes = [variable("then", "decision"), variable("noise", "chance"), link("take", "noise"), link("noise", "then")]
    result = rb.solve(edited(PGMX, *changes, noise))
    assert (result.order, result.warnings) == (("météo", "take", "noise", "then"), ())


TOTAL = [
    before("</Variables>", '<Variable name="all" type="numeric" role="utility"><Criterion name="cash"/></Variable>'),
    before("</Potentials>", potential("Sum", ["all", "mood"])),
]
FINDING = '<EvidenceCase><Finding variable="météo" state="wet"/></EvidenceCase>'
ANALYSIS = "<SelectedAnalysisType>COST_EFFECTIVENESS</SelectedAnalysisType>"
DISCOUNT = '<DiscountRates><DiscountRate Criterion="joy" value="0.03"/></DiscountRates>'
UNLINK = ('<Link directed="true"><Variable name="météo"/><Variable name="take"/></Link>', "")
EDGE = '<data key="Value">3</data>'
REFUSALS = [
    (PGMX, [UNLINK, policy("Table", ["take", "météo"], "<Values>0 1 1 0</Values>")], "reads météo, which that"),
    (PGMX, [before("</Link>", potential("Table", ["take"]))], ":8: .* has a restriction"),
    (PGMX, [before("</Link>", "<RevelationCondition/>")], ":8: .* has revealing states"),
    (PGMX, [before("<States>", "<AlwaysObserved/>")], ":4: météo is AlwaysObserved"),
    (PGMX, [('directed="true"', 'directed="0"')], "only directed links"),
    (PGMX, [link("meteo", "mood")], "unknown variable 'meteo'"),
    (PGMX, [variable("mood", "utility")], "'mood' is declared twice"),
    (PGMX, [before("<Links>", '<Agents><Agent name="a"/><Agent name="b"/></Agents>')], "several agents"),
    (PGMX, [('type="Table"', 'type="Table" role="jointDistribution"')], "the role jointDistribution"),
    (PGMX, [options(f"<MulticriteriaOptions>{ANALYSIS}</MulticriteriaOptions>")], "COST_EFFECTIVENESS"),
    (PGMX, [options(f"<TemporalOptions>{DISCOUNT}</TemporalOptions>")], "discounts"),
    (PGMX, [after_network(f"<Evidence>{FINDING}</Evidence>")], r"pre-resolution evidence \(météo\)"),
    (PGMX, [*TOTAL, CRITERIA, scales(joy=2, cash=-1)], "all combines mood, whose criterion has another scale"),
    (PGMX, [*TOTAL, link("all", "mood")], "the utility all has a link to mood"),
    (PGMX, [policy("ICIModel", ["take", "take"], "<Model>OR</Model>")], r"the type ICIModel \(OR\)"),
    (PGMX, [tree("dry", "wet", "dry")], "two branches for météo = dry"),
    (PGMX, [tree("dry", "wet", "fog")], "'fog', which is no state of météo"),
    (PGMX, [after_network("<Strategy/>")], ":14: <Strategy> is not supported inside <ProbModelXML>"),
    (PGMX, [('<Variable name="take"/>', '<Variable name="take" timeSlice="1"/>')], "the attribute 'timeSlice'"),
    (XMLBIF, [before("</NETWORK>", "<DEFINITION><FOR>take</FOR><TABLE>1 0</TABLE></DEFINITION>")], "take has a table"),
    (XMLBIF, [before("</NETWORK>", "<DEFINITION><FOR>take</FOR><GIVN>météo</GIVN></DEFINITION>")], ":8: <GIVN>"),
    (XMLBIF, [before("</NETWORK>", "<DEFINITION><FOR>take</FOR> météo</DEFINITION>")], "holds the text 'météo'"),
    (XMLBIF, [before("<OUTCOME>", "<TYPE>continuous</TYPE>")], "of type 'continuous'"),
    (XMLBIF, [before("<OUTCOME>", "<TYPE>decision</TYPE>")], "two types"),
    (STNU, [(EDGE, '<data key="value">3</data>')], ":6: the edge key 'value' is not supported; did you mean 'Value'"),
    (STNU, [(EDGE, EDGE + EDGE)], "the key 'Value' is given twice"),
    (STNU, [(">3<", ">3 4<")], "needs one number and has 2"),
    (STNU, [(">normal<", ">Contingent<")], "edges of type 'Contingent'"),
    (STNU, [('<node id="a"/>', '<node id="a"><data key="Label">p</data></node>')], r"conditional networks \(Label\)"),
    (STNU, [before("<graph>", '<key id="Obs" for="node"><default>p</default></key>')], "conditional networks"),
    (STNU, [('<node id="a"/>', '<node id="a"><data key="LogNormalDistribution">x</data></node>')], "LogNormal"),
    (STNU, [("<graph>", '<graph edgedefault="undirected">')], "undirected edges"),
    (STNU, [('<node id="a"/>', '<node id="a"><graph/></node>')], "<graph> is not supported inside <node>"),
    (STNU, [before("</graph>", "<hyperedge/>")], "<hyperedge> is not supported"),
    (STNU, [("LC(café)", "LC(b)")], "must name café"),
    (STNU, [('target="café"', 'target="a"')], "two different nodes"),
    (STNU, [('"LabeledValue">UC(café):-5', '"Value">5')], "needs a lower-case edge and an upper-case one"),
    (TPN, [before("</domainval>", "<cost>9</cost>")], ":9: <cost> is not supported inside <domainval>"),
    (TPN, [before("</domainval>", "<probability>0.5</probability>")], "controllable variable cannot have"),
    (TPN, [("<type>controllable", "<type>adversarial")], "of type 'adversarial'"),
    (TPN, [("<type>controllable", "<type>uncontrollable")], "needs a <probability>"),
    (TPN, [before("</events>", "<event><id>a</id></event>")], "the id 'a' belongs to two <event>"),
    (TPN, [before("</event>", "<guard>false</guard>")], "<guard> holds the text 'false'"),
    (TPN, [before("</episode>", "<tpn/>")], "<tpn> is not supported inside <episode>"),
    (TPN, [before("</tpn>", "<constraints/>")], "<constraints> is not supported"),
    (TPN, [("<upper-bound>", '<upper-bound units="h">')], "the attribute 'units' of <upper-bound>"),
]


@pytest.mark.parametrize(("name", "changes", "message"), REFUSALS, ids=[case[2] for case in REFUSALS])
def test_what_is_not_honoured_is_refused_by_name(name, changes, message, edited):
    with pytest.raises(rb.InputError, match=message):
        rb.load(edited(name, *changes))


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        (PGMX, after_network(f"<Evidence><EvidenceCase/>{FINDING}</Evidence>"), r"not applied \(météo\)"),
        (XMLBIF, before("<OUTCOME>", "<PROPERTY>observed wet</PROPERTY>"), r"not applied \(météo\)"),
        (STNU, (EDGE, ""), "constrain nothing: b -> café"),
        (TPN, before("</event>", "<dispatch>beep</dispatch>"), "commands of these events were left out: a"),
        (TPN, before("</episode>", "<state-constraint><or/></state-constraint>"), "left out: walk; the answer covers"),
    ],
)
def test_what_is_left_out_earns_a_warning(name, change, message, edited):
    with pytest.warns(UserWarning, match=message):
        rb.load(edited(name, change))


SCHEMA = 'xmlns="urn:a" xmlns:xsi="urn:b" xsi:schemaLocation="urn:a a.xsd"'
DRAWING = '<node id="a"><data key="d0"><y:Shape xmlns:y="urn:y"/></data><data key="Label">⊡</data></node>'


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        (PGMX, [before("<States>", '<Comment>a <b>b</b></Comment><Coordinates x="1" y="2"/><Properties/>')]),
        (PGMX, [before("<Values>", '<UncertainValues><Value distribution="Beta">7 3</Value></UncertainValues>')]),
        (XMLBIF, [("<BIF>", f'<BIF VERSION="0.3" {SCHEMA}>'), before("<OUTCOME>", "<PROPERTY>at (1, 2)</PROPERTY>")]),
        (XMLBIF, [before("</NETWORK>", "<DEFINITION><FOR>take</FOR><TABLE>0 0</TABLE></DEFINITION>")]),
        (XMLBIF, [('<VARIABLE TYPE="decision">', "<VARIABLE><TYPE>decision</TYPE>")]),
        (STNU, [before("<graph>", '<key id="d0" yfiles.type="nodegraphics"/>'), ('<node id="a"/>', DRAWING)]),
        (STNU, [before("<graph>", '<key id="d1" for="edge" attr.name="Value"/>'), ('key="Value"', 'key="d1"')]),
        (TPN, [before("<events>", "<features/><start-event>a</start-event><state-variables/>")]),
    ],
)
def test_metadata_and_other_spellings_change_nothing(name, changes, edited):
    assert rb.load(edited(name, *changes)) == rb.load(edited(name))


@pytest.mark.parametrize(("value", "controllable"), [(5, True), (4, False)])
def test_a_value_beside_a_case_label_is_a_constraint(value, controllable, edited):
    path = edited(STNU, before('<data key="LabeledValue">LC', f'<data key="Value">{value}</data>'))
    assert rb.solve(path).dynamically_controllable is controllable
