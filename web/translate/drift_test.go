package translate

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// formatOf gives the format that a text or a sum of texts stands for.
func formatOf(node ast.Node) (format string, isText bool) {
	switch node := node.(type) {
	case *ast.BasicLit:
		if node.Kind == token.STRING {
			text, err := strconv.Unquote(node.Value)
			return text, err == nil
		}
	case *ast.BinaryExpr:
		left, leftIsText := formatOf(node.X)
		right, rightIsText := formatOf(node.Y)
		if node.Op == token.ADD && (leftIsText || rightIsText) {
			return left + right, true
		}
	}
	return "%s", false
}

func called(call *ast.CallExpr) string {
	if function, is := call.Fun.(*ast.SelectorExpr); is {
		if owner, is := function.X.(*ast.Ident); is {
			return owner.Name + "." + function.Sel.Name
		}
	}
	return ""
}

type source struct {
	// texts has every text, with no mark or space in front, and every JSON name.
	texts map[string]bool
	// refusals has the formats given to metering.Invalid, and the file of each.
	refusals map[string]string
}

func (s source) note(path string, node ast.Node) {
	format, _ := formatOf(node)
	name, _, _ := strings.Cut(reflect.StructTag(format).Get("json"), ",")
	s.texts[strings.TrimLeft(format, ";, ")], s.texts[name] = true, true
	call, is := node.(*ast.CallExpr)
	if !is || len(call.Args) < 2 {
		return
	}
	switch second, _ := formatOf(call.Args[1]); called(call) {
	case "strings.Join":
		s.texts["%s"+second+"%s"] = true
	case "metering.Invalid":
		s.refusals[second] = path
	}
}

var readSource = sync.OnceValues(func() (source, error) {
	s := source{map[string]bool{}, map[string]string{}}
	for _, root := range []string{"../../internal", "../../web"} {
		err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
			if err == nil {
				for node := range ast.Preorder(file) {
					s.note(filepath.ToSlash(path), node)
				}
			}
			return err
		})
		if err != nil {
			return s, err
		}
	}
	return s, nil
})

func TestEveryTranslatedTextIsStillInTheSource(t *testing.T) {
	t.Parallel()
	source, err := readSource()
	if err != nil {
		t.Fatal(err)
	}
	for _, glob := range []string{"es/*.json", "es_frame_values.json"} {
		texts, _ := load(glob, files)
		for english := range texts {
			if !source.texts[english] && !source.texts[english+" "] {
				t.Errorf("the source no longer says %q; change it and its translation in web/translate/%s", english, glob)
			}
		}
	}
}

func TestEveryRefusalOfAFormIsInSpanish(t *testing.T) {
	t.Parallel()
	source, err := readSource()
	if err != nil {
		t.Fatal(err)
	}
	spanish := spanishCatalog(t).formats
	for format, path := range source.refusals {
		checksForms := slices.Contains([]string{"service", "settings", "tariff", "report", "export", "web"}, filepath.Base(filepath.Dir(path)))
		if checksForms && prose.MatchString(format) && spanish[format] == "" {
			t.Errorf("%s: translate %q in web/translate/es", path, format)
		}
	}
}
