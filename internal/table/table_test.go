package table

import "testing"

func TestColumnsLineUpByCharacters(t *testing.T) {
	table := Table{Columns: []Column{{Heading: "name"}, {Heading: "hits", AlignRight: true}, {Heading: "note"}}, Indent: " "}
	table.AddRule()
	table.Add("größer", "5", "a\x1b[2J\n")
	table.Add("b", "12,345")
	want := " name      hits  note\n" +
		" ----------------------\n" +
		" größer       5  a\uFFFD[2J\uFFFD\n" +
		" b       12,345\n"
	if got := table.String(); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestWrapKeepsToTheWidthBesideAMargin(t *testing.T) {
	got := Wrap("Load ", "één two\nthree unbreakable-word \x1bx", 12)
	want := "Load één two\n     three\n     unbreakable-word\n     \uFFFDx\n"
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
