package main

import (
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"
)

// repository is the top of the repository, from this package.
const repository = "../.."

// manualPage is what the tests check of one Markdown file. docs/developing/manual.md has the rules.
type manualPage struct {
	// path is from the top of the repository.
	path string
	// anchors has one for each heading, as GitHub makes them.
	anchors  []string
	links    []string
	pictures []string
	code     []string
	bold     []string
	blocks   []codeBlock
}

type codeBlock struct {
	line     int
	language string
	// marks are the words after the language, on the opening fence.
	marks []string
	text  string
}

func (b codeBlock) is(mark string) bool { return slices.Contains(b.marks, mark) }

func readManual(t *testing.T) []manualPage {
	t.Helper()
	pages := []manualPage{readManualPage(t, "README.md"), readManualPage(t, "CONTRIBUTING.md")}
	for _, file := range filesIn(t, "docs") {
		if path.Ext(file) == ".md" {
			pages = append(pages, readManualPage(t, file))
		}
	}
	return pages
}

// filesIn lists the files in and below a folder, by their paths from the top of the repository.
func filesIn(t *testing.T, folder string) (files []string) {
	t.Helper()
	err := filepath.WalkDir(path.Join(repository, folder), func(file string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, strings.TrimPrefix(filepath.ToSlash(file), repository+"/"))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func readManualPage(t *testing.T, file string) manualPage {
	t.Helper()
	page, source := manualPage{path: file}, []byte(readFile(t, path.Join(repository, file)))
	lineOf := func(segment text.Segment) int { return 1 + strings.Count(string(source[:segment.Start]), "\n") }
	document := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source))
	_ = ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		switch node := node.(type) {
		case *ast.Heading:
			page.anchors = append(page.anchors, anchorOf(wordsOf(node, source)))
		case *ast.Link:
			page.links = append(page.links, string(node.Destination))
		case *ast.Image:
			page.pictures = append(page.pictures, string(node.Destination))
		case *ast.CodeSpan:
			page.code = append(page.code, wordsOf(node, source))
		case *ast.Emphasis:
			if node.Level == 2 {
				page.bold = append(page.bold, wordsOf(node, source))
			}
		case *ast.CodeBlock:
			t.Errorf("%s:%d: put this block in a fence that names its language", file, lineOf(node.Lines().At(0)))
		case *ast.FencedCodeBlock:
			block := codeBlock{line: lineOf(node.Lines().At(0)), text: string(node.Lines().Value(source))}
			if node.Info == nil {
				t.Fatalf("%s:%d: name this block's language", file, block.line)
			}
			words := strings.Fields(string(node.Info.Value(source)))
			block.language, block.marks = words[0], words[1:]
			page.blocks = append(page.blocks, block)
		}
		return ast.WalkContinue, nil
	})
	return page
}

// wordsOf gives a node's text with no markup, on one line.
func wordsOf(node ast.Node, source []byte) string {
	var words strings.Builder
	for child := node.FirstChild(); child != nil; child = child.NextSibling() {
		if leaf, isText := child.(*ast.Text); isText {
			words.Write(leaf.Value(source))
			if leaf.SoftLineBreak() {
				words.WriteByte(' ')
			}
		}
		words.WriteString(wordsOf(child, source))
	}
	return strings.ReplaceAll(words.String(), "\n", " ")
}

func anchorOf(heading string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == ' ':
			return '-'
		case r == '-', r == '_', unicode.IsLetter(r), unicode.IsDigit(r):
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}
