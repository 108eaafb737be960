package input

import (
	"bytes"
	"compress/gzip"
	"io"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const sample = "Zürich 1\n\nGenève 2\n"

func packed(tb testing.TB, text string) (gzipped, xzed string) {
	tb.Helper()
	var a, b bytes.Buffer
	second, err := xz.NewWriter(&b)
	require.NoError(tb, err)
	for _, w := range []io.WriteCloser{gzip.NewWriter(&a), second} {
		_, err = io.WriteString(w, text)
		require.NoError(tb, err)
		require.NoError(tb, w.Close())
	}
	return a.String(), b.String()
}

func TestEveryWayOfSavingGivesTheSameText(t *testing.T) {
	gzipped, xzed := packed(t, sample)
	files := []string{sample, gzipped, xzed, sample + "\x00", sample + "\x1a\r\n", strings.ReplaceAll(sample, "\n", "\r")}
	files = append(files, "Zu\u0308rich 1\n\nGen\xe8ve 2\n")
	for _, e := range []encoding.Encoding{
		unicode.UTF8BOM, charmap.Windows1252, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		data, err := e.NewEncoder().String(strings.ReplaceAll(sample, "\n", "\r\n"))
		require.NoError(t, err)
		files = append(files, data, data+"\x1a")
	}
	for _, data := range files {
		f, err := Read(strings.NewReader(data), "file")
		require.NoError(t, err, "%q", data)
		assert.Equal(t, sample, f.Text, "%q", data)
	}
}

func TestDamagedAndOversizedFilesAreRefused(t *testing.T) {
	gzipped, xzed := packed(t, sample)
	bomb, _ := packed(t, strings.Repeat(" ", 5000))
	for data, want := range map[string]string{
		bomb: "larger than the limit", "PK\x03\x04..": "workbook", "one line\nand \x00 another": "file:2: there is a NUL",
	} {
		_, err := read(t.Context(), strings.NewReader(data), "file", 1000)
		assert.ErrorContains(t, err, want)
	}
	for _, data := range []string{gzipped, xzed} {
		for length := 6; length < len(data); length++ {
			_, err := Read(strings.NewReader(data[:length]), "file")
			assert.ErrorContains(t, err, "file: cannot unpack", "%q", data[:length])
		}
	}
}

func TestWordsKeepLinesAndTheFirstError(t *testing.T) {
	w := (&File{Name: "file", Text: "a{12 # b\n|c\n;|\u00a0\n\tx 7"}).Words()
	w.Syntax = Syntax{Marks: "{", Comment: '#', Quote: '|'}
	assert.True(t, w.Accept("A"))
	w.Expect("{")
	assert.Equal(t, 12, w.Int("the count", 0, 20))
	assert.Equal(t, "|c\n;|", w.Word("a name"))
	w.Int("the size", 0, 9)
	assert.Equal(t, 3, w.Int("the rest", 3, 9))
	assert.EqualError(t, w.End("all"), `file:4: the size must be a whole number, and is "x"`)
}

func FuzzRead(f *testing.F) {
	gzipped, xzed := packed(f, sample)
	for _, data := range []string{sample, gzipped, xzed, "\xff\xfea\x00"} {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data string) {
		file, err := read(t.Context(), strings.NewReader(data), "fuzz", 1<<20)
		if err != nil {
			require.ErrorAs(t, err, new(*Error))
			return
		}
		require.True(t, utf8.ValidString(file.Text))
		require.False(t, strings.ContainsAny(file.Text, "\r\x00"))
	})
}
