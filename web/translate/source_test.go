package translate

import (
	"bytes"
	"encoding/json"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// sourcePackage is one of the product's packages, with its types worked out.
type sourcePackage struct {
	ImportPath, Dir, Export string
	GoFiles                 []string

	files []*ast.File
	info  types.Info
}

var positions = token.NewFileSet()

// productSource gives the packages below the panel, and the panel's own.
func productSource(t *testing.T) []*sourcePackage {
	t.Helper()
	packages, err := loadSource()
	if err != nil {
		t.Fatal(err)
	}
	return packages
}

var loadSource = sync.OnceValues(func() (ours []*sourcePackage, err error) {
	list := exec.Command("go", "list", "-export", "-deps", "-json=ImportPath,Dir,Export,GoFiles",
		"headend/internal/...", "headend/web/...")
	list.Stderr = os.Stderr
	listed, err := list.Output()
	if err != nil {
		return nil, err
	}
	compiled := map[string]string{}
	config := types.Config{Importer: importer.ForCompiler(positions, "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(compiled[path])
	})}
	for decoder := json.NewDecoder(bytes.NewReader(listed)); decoder.More(); {
		p := new(sourcePackage)
		if err := decoder.Decode(p); err != nil {
			return nil, err
		}
		compiled[p.ImportPath] = p.Export
		if strings.HasPrefix(p.ImportPath, "headend/internal/") || strings.HasPrefix(p.ImportPath, "headend/web") {
			if err := p.check(&config); err != nil {
				return nil, err
			}
			ours = append(ours, p)
		}
	}
	return ours, nil
})

func (p *sourcePackage) check(config *types.Config) error {
	for _, name := range p.GoFiles {
		file, err := parser.ParseFile(positions, filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		p.files = append(p.files, file)
	}
	p.info = types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}}
	_, err := config.Check(p.ImportPath, positions, p.files, &p.info)
	return err
}

// expressions gives every expression of the package.
func (p *sourcePackage) expressions(yield func(ast.Expr) bool) {
	for _, file := range p.files {
		for node := range ast.Preorder(file) {
			if e, is := node.(ast.Expr); is && !yield(e) {
				return
			}
		}
	}
}

// callee gives the function or the method that e calls, or nil.
func (p *sourcePackage) callee(e ast.Expr) *types.Func {
	call, is := e.(*ast.CallExpr)
	if !is {
		return nil
	}
	name, _ := call.Fun.(*ast.Ident)
	if selector, is := call.Fun.(*ast.SelectorExpr); is {
		name = selector.Sel
	}
	function, _ := p.info.Uses[name].(*types.Func)
	return function
}
