package store

import (
	"strings"

	"headend/internal/command"
)

// typeIs returns the SQL condition that a row's type of command passes a test.
func typeIs(test func(command.Type) bool) string {
	return "(" + strings.Join(typeTerms("=", test), " OR ") + ")"
}

// typeIsNot returns the opposite of typeIs.
func typeIsNot(test func(command.Type) bool) string {
	return strings.Join(typeTerms("<>", test), " AND ")
}

// typeTerms writes the names as literals, one to a term, since only such a term matches a partial index.
func typeTerms(operator string, test func(command.Type) bool) (terms []string) {
	for _, kind := range command.Types() {
		if test(kind) {
			terms = append(terms, "type "+operator+" '"+kind.Name+"'")
		}
	}
	return terms
}
