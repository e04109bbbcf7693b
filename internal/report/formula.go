package report

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"
	"github.com/expr-lang/expr/vm"

	"headend/internal/metering"
)

const (
	longestFormula = 500
	// mostSteps is four times what the longest formula takes if it nests no chain of comparisons.
	mostSteps                     = 4000
	longestWindow                 = 366
	countNames    metering.Phrase = "n, ni, npf, np, available, n_full, complete_days, due_days and days"
)

var formulaFunctions = []string{"abs", "ceil", "floor", "max", "min", "round"}

type formula struct {
	metering.Indicator
	// program is nil if the formula is refused.
	program *vm.Program
}

// CheckIndicator refuses an indicator that could not be worked out.
func CheckIndicator(indicator metering.Indicator) error {
	if indicator.Days < 1 || indicator.Days > longestWindow {
		return metering.Invalid("days", "give the window, from 1 to %d finished days", longestWindow)
	}
	if _, err := compile(indicator); err != nil {
		return metering.Invalid("formula", "%s; it must give a number from %s, as in 100 * n / available", err, countNames)
	}
	return nil
}

// WithError gives a stored indicator with the reason, if there is one, why its formula is now refused.
func WithError(indicator metering.Indicator) metering.Indicator {
	f, _ := compile(indicator)
	return f.Indicator
}

// compile gives a refused formula too, with its Error set.
func compile(indicator metering.Indicator) (formula, error) {
	f := formula{Indicator: indicator}
	program, err := programOf(f.Formula)
	if err != nil {
		// The library's later lines draw an arrow under the formula.
		f.Error, _, _ = strings.Cut(err.Error(), "\n")
		if f.Error != err.Error() {
			err = errors.New(f.Error)
		}
		return f, err
	}
	f.program = program
	return f, nil
}

func programOf(text string) (*vm.Program, error) {
	if len(text) > longestFormula {
		return nil, metering.Problemf("it is longer than %d characters", longestFormula)
	}
	tree, err := parser.Parse(text)
	if err != nil {
		return nil, err
	}
	// This comes before anything else that walks the tree.
	if !withinSteps(tree.Node) {
		return nil, metering.Problemf("it takes more than %d steps, since a < b < c works b out twice and a ?: b does so with a; nest fewer of those", mostSteps)
	}
	if other := ast.Find(tree.Node, func(node ast.Node) bool { return !isArithmetic(node) }); other != nil {
		return nil, metering.Problemf("%s is not arithmetic, a condition or one of %s", fmt.Sprintf("%.80s", other), strings.Join(formulaFunctions, ", "))
	}
	program, err := expr.Compile(text, expr.Env(metering.IndicatorCounts{}), expr.AsFloat64())
	if err == nil && ast.Find(program.Node(), hasBooleanBranch) != nil {
		return nil, metering.Problemf("a branch of ? : is a condition")
	}
	return program, err
}

// stepsLeft counts down a walk's steps. It ends the walk by a panic, since ast.Walk has no other way to stop.
type stepsLeft int

func (left *stepsLeft) Visit(*ast.Node) {
	if *left--; *left < 0 {
		panic("the formula has too many steps")
	}
}

// withinSteps reports whether working the formula out takes at most mostSteps. It counts a node once for each path to
// it, because the parser gives one node two parents in a < b < c and in a ?: b. A short formula can thus double its
// work at each level.
func withinSteps(root ast.Node) (within bool) {
	left := stepsLeft(mostSteps)
	defer func() {
		if left < 0 {
			_ = recover()
		}
	}()
	ast.Walk(&root, &left)
	return true
}

// hasBooleanBranch finds a ? : whose branch is a condition. The compiler lets that pass, though it gives no number.
func hasBooleanBranch(node ast.Node) bool {
	choice, is := node.(*ast.ConditionalNode)
	return is && (choice.Exp1.Type().Kind() == reflect.Bool || choice.Exp2.Type().Kind() == reflect.Bool)
}

// isArithmetic leaves out text, lists and loops, so no step of a formula takes long.
func isArithmetic(node ast.Node) bool {
	switch node := node.(type) {
	case *ast.IntegerNode, *ast.FloatNode, *ast.UnaryNode, *ast.ConditionalNode:
		return true
	case *ast.IdentifierNode:
		return node.Value != "$env" && node.Value != "Terms"
	case *ast.BinaryNode:
		return node.Operator != ".."
	case *ast.BuiltinNode:
		return slices.Contains(formulaFunctions, node.Name)
	}
	return false
}

func (f formula) value(counts metering.IndicatorCounts) *float64 {
	if f.program == nil {
		return nil
	}
	result, err := expr.Run(f.program, counts)
	value, isNumber := result.(float64)
	if err != nil || !isNumber || math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
}
