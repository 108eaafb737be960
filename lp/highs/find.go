package highs

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

// variable names the library's file or folder, ahead of any search.
const variable = "FREQCUT_HIGHS"

// ErrNotFound means that no usable library is installed. A FREQCUT_HIGHS that is set but unusable is
// another error, so that a program does not quietly fall back from what its user asked for.
var ErrNotFound = errors.New("the HiGHS library was not found: run `freqcut highs install`, " +
	"or set " + variable + " to the library of HiGHS 1.10 or later")

// Find loads the library that [Engine] and [SolveMIP] use. It is the file, or the one in the folder,
// that FREQCUT_HIGHS names; failing that variable, the first usable one in the system's usual places
// and then in the cache that [Install] fills.
func Find() (Library, error) {
	a, err := find()
	if err != nil {
		return Library{}, err
	}
	return a.Library, nil
}

func find() (*api, error) {
	if path := os.Getenv(variable); path != "" {
		a, err := loadPath(path)
		if err != nil {
			return nil, fmt.Errorf("%s=%s: %w", variable, path, err)
		}
		return a, nil
	}
	for _, name := range libraryNames() {
		// macOS would look for a bare name in the working directory too.
		if runtime.GOOS == "darwin" {
			break
		}
		if a, err := load(name); err == nil {
			return a, nil
		}
	}
	folders := systemFolders()
	if cache, err := cacheFolder(); err == nil {
		folders = append(folders, cache)
	}
	return loadFirst(folders)
}

// loadFirst loads the first usable library in the folders. Its error tells why others were passed over.
func loadFirst(folders []string) (*api, error) {
	failure := ErrNotFound
	for _, folder := range folders {
		for _, file := range librariesIn(folder) {
			a, err := load(file)
			if err == nil {
				return a, nil
			}
			failure = fmt.Errorf("%w (passed over: %w)", ErrNotFound, err)
		}
	}
	return nil, failure
}

// loadPath loads a library given as its file or as a folder.
func loadPath(path string) (*api, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		return load(path)
	}
	files := librariesIn(path)
	if len(files) == 0 {
		return nil, fmt.Errorf("the folder holds no %s", libraryNames()[0])
	}
	return load(files[0])
}

func libraryNames() []string {
	switch runtime.GOOS {
	case "windows":
		return []string{"highs.dll", "libhighs.dll"}
	case "darwin":
		return []string{"libhighs.dylib", "libhighs.1.dylib"}
	default:
		return []string{"libhighs.so", "libhighs.so.1"}
	}
}

// librariesIn lists the libraries in a folder, an installation prefix or a folder of Python packages.
func librariesIn(folder string) []string {
	var files []string
	for _, prefix := range []string{".", "highs_dist", "highsbox/highs_dist", "highspy"} {
		for _, sub := range []string{".", "lib", "lib64", "bin"} {
			for _, name := range libraryNames() {
				file := filepath.Join(folder, prefix, sub, name)
				if info, err := os.Stat(file); err == nil && !info.IsDir() {
					files = append(files, file)
				}
			}
		}
	}
	return files
}

// systemFolders lists the usual places that the system's loader may not search by itself.
func systemFolders() []string {
	var folders []string
	if conda := os.Getenv("CONDA_PREFIX"); conda != "" {
		folders = append(folders, conda, filepath.Join(conda, "Library"))
	}
	switch runtime.GOOS {
	case "windows":
		folders = append(folders, filepath.SplitList(os.Getenv("PATH"))...)
	case "darwin":
		folders = append(folders, "/opt/homebrew", "/usr/local", "/opt/local")
	default:
		folders = append(folders, "/usr/local", "/home/linuxbrew/.linuxbrew")
	}
	var absolute []string
	for _, folder := range folders {
		if filepath.IsAbs(folder) {
			absolute = append(absolute, folder)
		}
	}
	return absolute
}

func cacheFolder() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	return filepath.Join(cache, "freqcut", "highs-"+pinnedVersion), nil
}
