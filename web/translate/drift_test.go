package translate

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"
)

const meteringPath = "headend/internal/metering"

var (
	// notShown matches the packages whose errors never reach the panel.
	notShown = regexp.MustCompile(`(sim|test|/bench|/maintenance|/explain|/translate)$`)
	// alsoLogs matches the packages that also make errors for the log alone, which need no id.
	alsoLogs = regexp.MustCompile(`/(store|server|dispatch|limit|web)(/|$)`)
)

// drift checks one package's messages against the Spanish.
type drift struct {
	*testing.T
	*sourcePackage
	spanish map[string]string
}

func TestEveryMessageKeepsAnIDThatHasSpanish(t *testing.T) {
	t.Parallel()
	var own []fs.FS
	for _, p := range productSource(t) {
		own = append(own, os.DirFS(p.Dir))
	}
	spanish := spanishCatalog(t, own...).formats
	for _, p := range productSource(t) {
		if notShown.MatchString(p.ImportPath) {
			continue
		}
		d := drift{t, p, spanish}
		for e := range p.expressions {
			d.checkPhrase(e)
			d.checkLiteral(e)
			if function := p.callee(e); function != nil && function.Pkg() != nil {
				d.checkCall(e.(*ast.CallExpr), function)
			}
		}
	}
}

func (d drift) fail(at ast.Expr, format string, args ...any) {
	d.Errorf("%s: "+format, append([]any{positions.Position(at.Pos())}, args...)...)
}

// text gives the value of a constant string.
func (p *sourcePackage) text(e ast.Expr) (text string, isConstant bool) {
	if value := p.info.Types[e].Value; value != nil && value.Kind() == constant.String {
		return constant.StringVal(value), true
	}
	return "", false
}

func (d drift) hasType(e ast.Expr, name string) bool {
	return types.TypeString(d.info.TypeOf(e), nil) == meteringPath+"."+name
}

// checkPhrase checks a constant Phrase, or each constant of a type that is converted to one.
func (d drift) checkPhrase(e ast.Expr) {
	if !d.hasType(e, "Phrase") {
		return
	}
	if phrase, is := d.text(e); is && letters(phrase) > 0 && d.spanish[phrase] == "" {
		d.fail(e, "%q has no Spanish", phrase)
	}
	call, is := e.(*ast.CallExpr)
	if !is || !d.info.Types[call.Fun].IsType() {
		return
	}
	named, is := d.info.TypeOf(call.Args[0]).(*types.Named)
	if !is || d.hasType(call.Args[0], "Phrase") {
		return
	}
	scope := named.Obj().Pkg().Scope()
	for _, name := range scope.Names() {
		c, is := scope.Lookup(name).(*types.Const)
		if is && c.Type() == named && d.spanish[constant.StringVal(c.Val())] == "" {
			d.fail(e, "%s has no Spanish", c.Val())
		}
	}
}

// checkLiteral refuses an Error that is given its text and no id.
func (d drift) checkLiteral(e ast.Expr) {
	literal, is := e.(*ast.CompositeLit)
	if !is || !d.hasType(e, "Error") {
		return
	}
	given := map[string]bool{}
	for _, field := range literal.Elts {
		given[types.ExprString(field.(*ast.KeyValueExpr).Key)] = true
	}
	if given["Message"] && !given["Translatable"] {
		d.fail(e, "this error has no id; make it with metering.Errorf")
	}
}

// checkCall takes every function of ours that ends in (format, args...) for a maker of messages.
func (d drift) checkCall(call *ast.CallExpr, function *types.Func) {
	if name := function.FullName(); (name == "fmt.Errorf" || name == "errors.New") && !call.Ellipsis.IsValid() {
		text, isOurs := d.text(call.Args[0])
		if isOurs && !alsoLogs.MatchString(d.ImportPath) || letters(text) > 0 && d.spanish[text] != "" {
			d.fail(call, "%s loses the id; use metering.Problemf or metering.Wrapf", name)
		}
	}
	signature := function.Signature()
	at := signature.Params().Len() - 2
	if !strings.HasPrefix(function.Pkg().Path(), "headend/") || !signature.Variadic() || at < 0 ||
		signature.Params().At(at).Name() != "format" || call.Ellipsis.IsValid() {
		return
	}
	id, isConstant := d.text(call.Args[at])
	spanish := d.spanish[id]
	if !isConstant || spanish == "" && letters(id) > 0 {
		d.fail(call, "%q has no Spanish", id)
		return
	}
	for i, arg := range call.Args[at+1:] {
		switch nested := d.isMessage(arg, verbs(id)[i]); {
		case letters(id) > 0 && nested != (verbs(spanish)[i] == "%m"):
			d.fail(arg, "argument %d does not fit %q, where %%m stands for a message and nothing else", i+1, spanish)
		case !nested && d.isEnglish(arg):
			d.fail(arg, "this English would be taken for a value; pass the error, a Message or a Phrase")
		}
	}
}

func (d drift) isMessage(arg ast.Expr, verb string) bool {
	has := func(name string) bool {
		member, _, _ := types.LookupFieldOrMethod(d.info.TypeOf(arg), false, nil, name)
		_, isMethod := member.(*types.Func)
		return isMethod
	}
	return d.hasType(arg, "Message") || has("Error") || has("Message") && strings.ContainsAny(verb, "svq")
}

// isEnglish recognises a string that holds words of ours.
func (d drift) isEnglish(arg ast.Expr) bool {
	if function := d.callee(arg); function != nil && function.Name() == "T" {
		// The panel has translated it already.
		return false
	}
	for node := range ast.Preorder(arg) {
		if e, is := node.(ast.Expr); is {
			if text, _ := d.text(e); prose.MatchString(text) {
				return true
			}
		}
	}
	source := types.ExprString(arg)
	return strings.HasSuffix(source, ".Error()") || strings.HasSuffix(source, ".Message")
}

// formatOf gives the format that a text or a sum of texts stands for.
func (p *sourcePackage) formatOf(e ast.Expr) string {
	if text, is := p.text(e); is {
		return text
	}
	if sum, is := e.(*ast.BinaryExpr); is && sum.Op == token.ADD {
		return p.formatOf(sum.X) + p.formatOf(sum.Y)
	}
	return "%s"
}

// The formats in es/stored.json are exempt, since only rows of earlier releases have them.
func TestEveryTranslatedTextIsStillInTheSource(t *testing.T) {
	t.Parallel()
	inSource := map[string]bool{}
	for _, p := range productSource(t) {
		for e := range p.expressions {
			inSource[strings.Trim(p.formatOf(e), ";, ")], inSource[p.formatOf(e)] = true, true
			if fields, is := p.info.TypeOf(e).(*types.Struct); is {
				for i := range fields.NumFields() {
					name, _, _ := strings.Cut(reflect.StructTag(fields.Tag(i)).Get("json"), ",")
					inSource[name] = true
				}
			}
		}
	}
	stored, _ := load("es/stored.json", files)
	for _, glob := range []string{"es/*.json", "es_frame_values.json"} {
		texts, _ := load(glob, files)
		for english := range texts {
			if !inSource[english] && letters(english) > 0 && stored[english] == "" {
				t.Errorf("the source no longer says %q; move it to es/stored.json if rows may hold it, or else delete it", english)
			}
		}
	}
}
