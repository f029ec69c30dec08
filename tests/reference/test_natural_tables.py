from ship_natural_catastrophe import LAW, Tables


def test_the_shipped_tables_are_what_their_script_writes(shared):
    for name, text in Tables(shared / "law" / "tables").files().items():
        assert (LAW / name).read_text(encoding="utf-8") == text
