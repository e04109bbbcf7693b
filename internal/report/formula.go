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
	longestWindow  = 366
	countNames     = "n, ni, npf, np, available, n_full, complete_days, due_days and days"
)

var formulaFunctions = []string{"abs", "ceil", "floor", "max", "min", "round"}

type formula struct {
	metering.Indicator
	program *vm.Program
}

// CheckIndicator refuses an indicator that could not be worked out.
func CheckIndicator(indicator metering.Indicator) error {
	if indicator.Days < 1 || indicator.Days > longestWindow {
		return metering.Invalid("days", "give the window, from 1 to %d finished days", longestWindow)
	}
	if _, err := compile(indicator); err != nil {
		reason, _, _ := strings.Cut(err.Error(), "\n")
		return metering.Invalid("formula", "%s; it must give a number from %s, as in 100 * n / available", reason, countNames)
	}
	return nil
}

func compile(indicator metering.Indicator) (formula, error) {
	f := formula{Indicator: indicator}
	if len(f.Formula) > longestFormula {
		return f, fmt.Errorf("it is longer than %d characters", longestFormula)
	}
	tree, err := parser.Parse(f.Formula)
	if err != nil {
		return f, err
	}
	if other := ast.Find(tree.Node, func(node ast.Node) bool { return !isArithmetic(node) }); other != nil {
		return f, fmt.Errorf("%s is not arithmetic, a condition or one of %s", other, strings.Join(formulaFunctions, ", "))
	}
	f.program, err = expr.Compile(f.Formula, expr.Env(metering.IndicatorCounts{}), expr.AsFloat64())
	if err == nil && ast.Find(f.program.Node(), hasTruthForABranch) != nil {
		err = errors.New("a branch of ? : is a condition")
	}
	return f, err
}

// hasTruthForABranch finds what the compiler lets pass as a value of any type.
func hasTruthForABranch(node ast.Node) bool {
	choice, is := node.(*ast.ConditionalNode)
	return is && (choice.Exp1.Type().Kind() == reflect.Bool || choice.Exp2.Type().Kind() == reflect.Bool)
}

// isArithmetic leaves out text, lists and loops, so a formula always ends at once.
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
