import copy

from quakeline.engine.base.feedback import GIST_LETTERS, Caution, Feedback, Weight, by_weight


def test_the_weightiest_warning_comes_first_and_equals_keep_their_order():
    log = Feedback()
    log.warn("a", Weight.MINOR)
    log.warn("b")
    log.warn("c", Weight.GRAVE)
    log.warn("d")
    assert by_weight(log.warnings) == ["c", "b", "d", "a"]


def test_the_gist_is_the_first_sentence_and_never_long():
    caution = Caution("Mw 6.5 is a point. Give FAULTS.", Weight.GRAVE)
    assert caution.gist == "Mw 6.5 is a point." and copy.deepcopy(caution).weight == Weight.GRAVE
    assert len(Caution("word " * 100).gist) <= GIST_LETTERS
