package deck

import (
	"bytes"
	"regexp"

	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
)

const slash = "/"

var (
	keywordForm = regexp.MustCompile(`^[A-Za-z][\w+-]*$`)
	notFinite   = regexp.MustCompile(`^(?i:nan|inf|infinity)$`)
)

// nextWord splits off a word, a quoted name or a slash. It returns nil at a comment or the end of the line.
func nextWord(line []byte) (word, rest []byte) {
	line = bytes.TrimLeft(line, " \t,")
	switch {
	case len(line) == 0, bytes.HasPrefix(line, []byte("--")), line[0] < '0' && len(textscan.Uncomment(line[:min(len(line), 64)])) == 0:
		return nil, nil
	case line[0] == '\'' || line[0] == '"':
		if name, rest, closed := bytes.Cut(line[1:], line[:1]); closed && len(name) > 0 {
			return line[:len(name)+2], rest
		}
	case line[0] == '/':
		return line[:1], nil // The rest of the line is a comment.
	}
	end := 1
	for end < len(line) && !endsWord(line[end:]) {
		end++
	}
	return bytes.TrimRight(line[:end], ","), line[end:]
}

// endsWord finds a blank, a comment, or a slash that is not inside a word such as 1/2 or N/A.
func endsWord(rest []byte) bool {
	switch rest[0] {
	case ' ', '\t':
		return true
	case '/':
		return len(rest) == 1 || rest[1] <= '-'
	}
	return bytes.HasPrefix(rest, []byte("--"))
}

func isKeyword(word []byte) bool {
	return word[0] >= 'A' && keywordForm.Match(word) && !notFinite.Match(word)
}

func startsAsNumber(word []byte) bool {
	return bytes.IndexByte([]byte("0123456789+-."), word[0]) >= 0 || notFinite.Match(word)
}

func bareName(word []byte) string { return string(bytes.ToUpper(bytes.Trim(word, `'" `))) }
