package study

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// A matrix holds the values that each name takes.
type matrix map[string][]string

// A choice gives some of the matrix's names one value each.
type choice map[string]string

var placeholder = regexp.MustCompile(`\{([\pL\pN_-]+)\}`)

func readMatrix(value any) (matrix, error) {
	table, ok := value.(map[string]any)
	if !ok && value != nil {
		return nil, errors.New(`the matrix is no table. Write [matrix], and under it lists such as model = ["A", "B"].`)
	}
	m, size := matrix{}, 1
	for _, name := range sortedKeys(table) {
		list, ok := table[name].([]any)
		if !ok {
			list = []any{table[name]}
		}
		if len(list) == 0 {
			return nil, fmt.Errorf("the matrix gives %s no values. List some.", name)
		}
		const largest = 100_000
		if size *= len(list); size > largest {
			return nil, fmt.Errorf("the matrix has over %d combinations. Split the study.", largest)
		}
		for _, item := range list {
			text, ok := scalar(item)
			if !ok || strings.TrimSpace(text) == "" {
				return nil, fmt.Errorf("the matrix gives %s the value %q. Each must be a word or a number.", name, fmt.Sprint(item))
			}
			if slices.Contains(m[name], text) {
				return nil, fmt.Errorf("the matrix lists %s twice under %s, which would count it twice. Leave one out.", text, name)
			}
			m[name] = append(m[name], text)
		}
	}
	return m, nil
}

// namesIn lists the names in braces, sorted and each once.
func namesIn(texts ...string) (names []string) {
	for _, text := range texts {
		for _, match := range placeholder.FindAllStringSubmatch(text, -1) {
			names = append(names, match[1])
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// choices extends a choice by every combination of those names that it leaves open.
func (m matrix) choices(given choice, names []string) []choice {
	all := []choice{given}
	for _, name := range names {
		if _, settled := given[name]; settled {
			continue
		}
		var longer []choice
		for _, c := range all {
			for _, value := range m[name] {
				next := choice{name: value}
				maps.Copy(next, c)
				longer = append(longer, next)
			}
		}
		all = longer
	}
	return all
}

func (c choice) fill(text string) string {
	return placeholder.ReplaceAllStringFunc(text, func(match string) string { return c[match[1:len(match)-1]] })
}

func (c choice) String() (text string) {
	for _, name := range sortedKeys(c) {
		text += " " + name + "=" + c[name]
	}
	return text
}
