package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf16"

	"github.com/lockkit/lockkit/adaptive"
)

type config struct {
	Lock adaptive.Flavor `json:"lock"` // decoding checks the name
}

func readConfig(path string) (config, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return config{}, err
	}
	var c config
	data = toUTF8(data)
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields() // or a misspelled key would silently mean "auto"
	if err := decoder.Decode(&c); errors.Is(err, io.EOF) {
		return config{}, fmt.Errorf(`%s is empty; want JSON such as {"lock": "mcs"}`, path)
	} else if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + bytes.Count(data[:syntax.Offset], []byte("\n"))
		return config{}, fmt.Errorf("%s:%d: %w; want plain JSON, without comments or trailing commas", path, line, err)
	} else if err != nil {
		return config{}, fmt.Errorf("%s: %w", path, err)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return config{}, fmt.Errorf("%s: there is more text after the JSON object", path)
	}
	return c, nil
}

// toUTF8 follows a byte-order mark, which editors and shells on Windows write.
func toUTF8(data []byte) []byte {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(data) >= 2 && order.Uint16(data) == '\ufeff' {
			var units []uint16
			for rest := data[2:]; len(rest) >= 2; rest = rest[2:] {
				units = append(units, order.Uint16(rest))
			}
			return []byte(string(utf16.Decode(units)))
		}
	}
	return bytes.TrimPrefix(data, []byte("\ufeff"))
}
