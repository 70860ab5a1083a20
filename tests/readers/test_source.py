from incparse.grammar.source import Location, Source


def test_lines_and_columns_under_every_line_end():
    source = Source("ab\r\nc\rd\n\né")
    places = [Location(source, offset, offset).line_and_column() for offset in (0, 2, 4, 6, 8, 9, 10)]
    assert places == [(1, 1), (1, 3), (2, 1), (3, 1), (4, 1), (5, 1), (5, 2)]


def test_the_text_is_read_once_for_all_its_places():
    class Counting(Source):
        reads = 0

        def __getattribute__(self, name):
            Counting.reads += name == "text"
            return super().__getattribute__(name)

    source = Counting("a\n" * 100)
    assert [str(Location(source, at, at)) for at in range(200)][-1] == "<grammar>:100:2"
    assert Counting.reads == 1
