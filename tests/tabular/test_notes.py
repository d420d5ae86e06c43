import pickle

from itagmpe.tabular.notes import Note, Notes, Weight


def test_notes_that_differ_only_in_the_model_are_said_once():
    notes = Notes()
    for label in ("A", "B(x={a|b})", "A", "C"):
        notes.add_about(label, "{model} {has|have} no PGV.")
        notes.add("Another.")
    notes.add_about("A", "{model} read{s|} Vs30.")
    assert notes == ["A, B(x={a|b}) and C have no PGV.", "Another.", "A reads Vs30."]


def test_what_changes_the_answer_comes_before_what_is_assumed():
    notes = Notes(["assumed"])
    notes.add("dropped", "left out", Weight.CHANGES)
    notes.add("also assumed")
    notes.extend(pickle.loads(pickle.dumps([Note("kept", "kept", Weight.KEPT)])))
    notes.replace("dropped", "reworded")
    assert notes.texts() == ["kept", "reworded", "assumed", "also assumed"]
    assert notes.about("left out") == ["reworded"]
    assert {type(text) for text in notes.texts()} == {str}
