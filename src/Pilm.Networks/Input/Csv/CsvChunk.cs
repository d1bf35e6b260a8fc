namespace Pilm.Networks.Input.Csv;

/// <summary>Whole rows of a file, which can be read with nothing but its header.</summary>
/// <param name="Start">Where they begin in its UTF-8 text.</param>
/// <param name="Length">In bytes, with their line ends.</param>
/// <param name="FirstLine">The line of the file on which they start.</param>
/// <param name="RowCount">How many hold data. It is exact unless some of them cannot be read.</param>
internal sealed record CsvChunk(long Start, int Length, int FirstLine, int RowCount);
