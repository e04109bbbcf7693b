package command

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func anyTypeName() string {
	var names []string
	for _, kind := range types {
		names = append(names, kind.Name)
	}
	return "(?:" + strings.Join(names, "|") + ")"
}

var (
	// nameAsGoText is a whole string, or a string of SQL inside one.
	nameAsGoText = regexp.MustCompile(`^` + anyTypeName() + `$|'` + anyTypeName() + `'`)
	// nameInPage is a string in a template, a style sheet or a script.
	nameInPage = regexp.MustCompile(`["']` + anyTypeName() + `["']`)
	// typeComparedInPage is a template's comparison of a command's type with something other than a text.
	typeComparedInPage = regexp.MustCompile(`\b(?:eq|ne) \S*\.(?:Type|Kind\.Name) [.$]`)
)

func selects(node ast.Node, field string) bool {
	selector, is := node.(*ast.SelectorExpr)
	return is && selector.Sel.Name == field
}

// isTypeName reports whether node is like command.Collect.Name, command.TypeOf(x).Name or kind.Name.
func isTypeName(node ast.Node) bool {
	if !selects(node, "Name") {
		return false
	}
	for inner := range ast.Preorder(node) {
		if name, is := inner.(*ast.Ident); is && (name.Name == "command" || name.Name == "kind") {
			return true
		}
	}
	return false
}

// compared gives the expressions that a node compares, or looks something up by.
func compared(node ast.Node) []ast.Expr {
	switch node := node.(type) {
	case *ast.BinaryExpr:
		if node.Op == token.EQL || node.Op == token.NEQ {
			return []ast.Expr{node.X, node.Y}
		}
	case *ast.SwitchStmt:
		return []ast.Expr{node.Tag}
	case *ast.CaseClause:
		return node.List
	case *ast.KeyValueExpr:
		return []ast.Expr{node.Key}
	case *ast.IndexExpr:
		return []ast.Expr{node.Index}
	case *ast.CallExpr:
		if slices.ContainsFunc([]string{"Contains", "Index", "EqualFold", "HasPrefix", "HasSuffix"}, func(name string) bool { return selects(node.Fun, name) }) {
			return node.Args
		}
	}
	return nil
}

// namesInGo gives the lines that spell out a type's name, or compare one.
func namesInGo(t *testing.T, source string) (lines []int) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "", source, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	// The panel has a template whose name is also a type's.
	templates := map[ast.Node]bool{}
	for node := range ast.Preorder(file) {
		found := slices.ContainsFunc(compared(node), func(e ast.Expr) bool { return isTypeName(e) })
		switch node := node.(type) {
		case *ast.CallExpr:
			if selects(node.Fun, "render") || selects(node.Fun, "renderFailure") {
				templates[node.Args[0]] = true
			}
		case *ast.BasicLit:
			text, _ := strconv.Unquote(node.Value)
			found = nameAsGoText.MatchString(text) && !templates[node]
		}
		if found {
			lines = append(lines, files.Position(node.Pos()).Line)
		}
	}
	return lines
}

func namesIn(t *testing.T, name, source string) (lines []int) {
	switch path.Ext(name) {
	case ".go":
		return namesInGo(t, source)
	case ".html", ".css", ".js", ".sql":
		for i, line := range strings.Split(source, "\n") {
			if nameInPage.MatchString(line) || typeComparedInPage.MatchString(line) {
				lines = append(lines, i+1)
			}
		}
	}
	return lines
}

func TestNoOtherPackageComparesATypesName(t *testing.T) {
	root, checked := os.DirFS("../.."), 0
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		// A migration's partial index can only name a type. The store builds the same condition from what the type declares.
		case name == "internal/command" || entry.Name() == "migrations" || entry.Name() == "testdata" || entry.Name() == ".git" && entry.IsDir():
			return fs.SkipDir
		case entry.IsDir() || strings.HasSuffix(name, "_test.go") || strings.HasSuffix(name, ".gen.go"):
			return nil
		case !slices.Contains([]string{".go", ".html", ".css", ".js", ".sql"}, path.Ext(name)):
			return nil
		}
		source, err := fs.ReadFile(root, name)
		checked++
		for _, line := range namesIn(t, name, string(source)) {
			t.Errorf("%s:%d goes by the name of a type of command; declare what is special about it in its Type, and ask for that", name, line)
		}
		return err
	})
	if err != nil || checked < 100 {
		t.Fatalf("checked %d files: %v", checked, err)
	}
}

func TestEachWayToCompareANameIsNoticed(t *testing.T) {
	for _, c := range []struct {
		file, source string
		noticed      bool
	}{
		{"a.go", `_ = c.Type == "program"`, true},
		{"a.go", `_ = c.Type != command.Scan.Name`, true},
		{"a.go", `switch c.Type { case command.Collect.Name: }`, true},
		{"a.go", `_ = map[string]int{command.Collect.Name: 1}`, true},
		{"a.go", `_ = slices.Contains(reads, kind.Name)`, true},
		{"a.go", `_ = "WHERE type IN ('collect')"`, true},
		{"a.html", `{{if eq .Type "program"}}`, true},
		{"a.html", `{{if eq .Type $.Data.Read}}`, true},
		{"a.css", `:has([value="scan"]:checked)`, true},
		{"a.go", `_ = metering.Request{Type: command.Collect.Name}`, false},
		{"a.go", `_ = command.TypeOf(c.Type).Staged`, false},
	} {
		source := c.source
		if c.file == "a.go" {
			source = "package a; func f() {" + source + "}"
		}
		if noticed := len(namesIn(t, c.file, source)) > 0; noticed != c.noticed {
			t.Errorf("%s: noticed is %v", c.source, noticed)
		}
	}
}
