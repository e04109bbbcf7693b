package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// notice is a text that must go with the binary, and where in its library it is.
type notice struct{ source, text string }

var (
	licenceFile = regexp.MustCompile(`(?i)^(licen[cs]e|copying|unlicense)([-_]\w+)?(\.(txt|md|rst|mit|bsd|apache))?$`)
	noticeFile  = regexp.MustCompile(`(?i)^(notices?|patents|copyright)(\.(txt|md|rst))?$`)

	comment = regexp.MustCompile(`(?m)(^[ \t]*//.*\n)+|^[ \t]*/\*(?s:.*?)\*/`)
)

// terms are the words of a licence that is written out in a source file, as for code taken from elsewhere.
var terms = []string{
	"permission is hereby granted", "redistribution and use in source", "permission to use, copy",
	"disclaims copyright", "stephen l. moshier", "unicode.org/license", "unicode.org/copyright",
}

func hasTerms(text string) bool {
	text = strings.ToLower(text)
	return slices.ContainsFunc(terms, func(words string) bool { return strings.Contains(text, words) })
}

// bundled are the packages that hold C or data which is not their authors' own. Each names the
// file that gives the terms, unless a comment in the package's source files does.
var bundled = map[string]struct{ what, file string }{
	"github.com/mattn/go-sqlite3": {what: "SQLite, which is in the public domain: https://sqlite.org/copyright.html"},
	"time/tzdata":                 {what: "The IANA Time Zone Database.", file: "lib/time/README"},
	"unicode":                     {what: unicodeData},
	"golang.org/x/text/language":  {what: unicodeData},
}

const unicodeData = "Tables made from the data of Unicode, Inc., under the Unicode License: https://www.unicode.org/license.txt"

// notices gives each distinct text once. It fails if the library's terms cannot be found.
func (l library) notices() (all []notice, err error) {
	top, err := os.ReadDir(l.dir)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(top, func(file os.DirEntry) bool { return !file.IsDir() && licenceFile.MatchString(file.Name()) }) {
		return nil, errors.New("it has no licence file")
	}
	for _, find := range []func() ([]notice, error){l.licenceFiles, l.bundledWorks, l.termsInComments} {
		found, err := find()
		if err != nil {
			return nil, err
		}
		for _, n := range found {
			if !slices.ContainsFunc(all, func(earlier notice) bool { return earlier.text == n.text }) {
				all = append(all, n)
			}
		}
	}
	return all, nil
}

func (l library) read(path string) (notice, error) {
	text, err := os.ReadFile(path)
	source := strings.TrimPrefix(path, l.dir+string(filepath.Separator))
	return notice{filepath.ToSlash(source), strings.TrimRight(string(text), " \r\n")}, err
}

// licenceFiles looks in each linked package's folder, and in those above it.
func (l library) licenceFiles() (found []notice, err error) {
	folders := []string{l.dir}
	for _, p := range l.packages {
		for folder := p.Dir; len(folder) > len(l.dir); folder = filepath.Dir(folder) {
			folders = append(folders, folder)
		}
	}
	slices.Sort(folders)
	for _, folder := range slices.Compact(folders) {
		files, err := os.ReadDir(folder)
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			if !file.IsDir() && (licenceFile.MatchString(file.Name()) || noticeFile.MatchString(file.Name())) {
				n, err := l.read(filepath.Join(folder, file.Name()))
				if err != nil {
					return nil, err
				}
				found = append(found, n)
			}
		}
	}
	return found, nil
}

func (l library) bundledWorks() (found []notice, err error) {
	for _, p := range l.packages {
		work, known := bundled[p.ImportPath]
		if !known {
			if !p.Standard && len(p.CFiles)+len(p.SysoFiles) > 0 {
				return nil, fmt.Errorf("%s bundles C or object code; find its terms, and add it to packaging/notices/library.go", p.ImportPath)
			}
			continue
		}
		if work.file != "" {
			n, err := l.read(filepath.Join(l.dir, work.file))
			if err != nil {
				return nil, err
			}
			work.what += "\n\n" + n.text
		}
		found = append(found, notice{"bundled in " + p.ImportPath, work.what})
	}
	return found, nil
}

func (l library) termsInComments() (found []notice, err error) {
	for _, p := range l.packages {
		for _, name := range slices.Concat(p.GoFiles, p.CgoFiles, p.SFiles, p.CFiles) {
			file, err := l.read(filepath.Join(p.Dir, name))
			if err != nil {
				return nil, err
			}
			if !hasTerms(file.text) {
				continue
			}
			// SQLite repeats its own in each of the files that it is joined from.
			blessed := false
			for _, text := range comment.FindAllString(file.text, -1) {
				blessing := strings.Contains(text, "disclaims copyright")
				if (!blessing || !blessed) && hasTerms(text) {
					found = append(found, notice{"a comment in " + file.source, strings.TrimRight(text, "\n")})
				}
				blessed = blessed || blessing
			}
		}
	}
	return found, nil
}
