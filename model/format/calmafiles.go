package format

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// calmaFiles are the files of one instance by their part: "var", "dom", "ctr" and perhaps "cst".
type calmaFiles map[string]*input.File

// calmaPart splits a file name such as "VAR11.txt.gz" into the part "var" and the instance's name "11".
func calmaPart(path string) (part, name string, ok bool) {
	stem, extension := input.SplitName(path)
	if len(stem) < 3 || extension != ".txt" && extension != "" {
		return "", "", false
	}
	part = strings.ToLower(stem[:3])
	return part, stem[3:], slices.Contains([]string{"var", "dom", "ctr", "cst"}, part)
}

// calmaPaths lists the CALMA files in a folder, by lower-case instance name and part.
func calmaPaths(folder string) (map[string]map[string]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, input.Wrap(folder, err)
	}
	paths := map[string]map[string]string{}
	for _, entry := range entries {
		part, name, ok := calmaPart(entry.Name())
		if !ok || entry.IsDir() {
			continue
		}
		name = strings.ToLower(name)
		if paths[name] == nil {
			paths[name] = map[string]string{}
		}
		if paths[name][part] == "" { // Entries are sorted, so a plain file wins over its packed copy.
			paths[name][part] = filepath.Join(folder, entry.Name())
		}
	}
	return paths, nil
}

func hasCALMASiblings(path string) bool {
	_, name, _ := calmaPart(path)
	paths, _ := calmaPaths(filepath.Dir(path)) // An unreadable folder has none.
	return name == "" || len(paths[strings.ToLower(name)]) > 1
}

// readCALMA reads a folder, or the instance that one of its files belongs to.
func readCALMA(s *Source) (*model.Instance, error) {
	folder, name := s.Name(), ""
	if !s.folder {
		var ok bool
		if _, name, ok = calmaPart(s.Name()); !ok {
			return nil, s.file.Errorf(0, "a CALMA instance is several files: give their folder, or the path of the var file")
		}
		folder = filepath.Dir(folder)
	}
	paths, err := calmaPaths(folder)
	if err != nil {
		return nil, err
	}
	if s.folder && paths[""] == nil {
		maps.DeleteFunc(paths, func(_ string, parts map[string]string) bool { return len(parts) < 2 })
		if len(paths) > 1 {
			return nil, s.file.Errorf(0, "the folder holds %d CALMA instances: give the path of one's var file", len(paths))
		}
		for name = range paths {
			break
		}
	}
	files, err := s.openCALMA(folder, name, paths[strings.ToLower(name)])
	if err != nil {
		return nil, err
	}
	in, err := parseCALMA(files, s.objective)
	if err != nil {
		return nil, err
	}
	if absolute, err := filepath.Abs(folder); name == "" && err == nil {
		name = filepath.Base(absolute)
	}
	in.Name = name
	return in, nil
}

func (s *Source) openCALMA(folder, name string, paths map[string]string) (calmaFiles, error) {
	files := calmaFiles{"cst": {Name: filepath.Join(folder, "cst"+name+".txt")}}
	for _, part := range []string{"var", "dom", "ctr", "cst"} {
		var err error
		if paths[part] != "" {
			files[part], err = s.file.Beside(s.ctx, paths[part])
		} else if part != "cst" {
			err = input.Errorf(folder, 0, "there is no %s%s.txt: a CALMA instance needs var, dom and ctr files", part, name)
		}
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}
