import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeText } from "../../src/files/text.ts";

const utf16be = (text: string) => Buffer.from(text, "utf16le").swap16();

test("every Unicode encoding and line end gives the same text", () => {
  const line = fc.string({ unit: "grapheme" }).filter((text) => !/[\p{Cc}\ufeff]/u.test(text));
  fc.assert(
    fc.property(fc.array(line), fc.constantFrom("\n", "\r\n", "\r"), (lines, end) => {
      const saved = `\ufeff${lines.join(end)}`;
      for (const bytes of [
        Buffer.from(saved),
        Buffer.from(saved.slice(1)),
        Buffer.from(saved, "utf16le"),
        utf16be(saved),
      ]) {
        expect(decodeText(bytes, "f")).toBe(lines.join("\n"));
      }
    }),
  );
});

test("UTF-16 with no BOM, and Windows-1252", () => {
  expect(decodeText(Buffer.from("café.fits\r\n", "utf16le"), "f")).toBe("café.fits\n");
  expect(decodeText(utf16be("café.fits\r\n"), "f")).toBe("café.fits\n");
  expect(decodeText(Uint8Array.of(0x80, 0x35, 0x96, 0xe9, 0x9f, 0x1a), "f")).toBe("€5–éŸ");
});

test("binary data are refused by name", () => {
  expect(() => decodeText(Uint8Array.of(65, 0, 0, 0, 7, 200), "image.fits")).toThrow(/image\.fits is not a text file/);
});
