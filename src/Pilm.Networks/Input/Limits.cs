namespace Pilm.Networks.Input;

/// <summary>
/// The largest input that is read. Each is far beyond real use, and is checked before memory is spent on it.
/// </summary>
internal static class Limits
{
    /// <summary>Of a file that is held in memory whole.</summary>
    public const long FileBytes = 2_000_000_000;

    /// <summary>Of a file that is never held in memory whole.</summary>
    public const long StreamedBytes = 50_000_000_000;

    /// <summary>Of one file. Each point and observation keeps its line in an int.</summary>
    public const int Lines = 2_000_000_000;

    /// <summary>Of points, and of observations. All numbers of one kind's terms must fit into one array.</summary>
    public const int Rows = 150_000_000;

    /// <summary>Unpacked. A full sheet of a million observations has about a third of it.</summary>
    public const long WorkbookBytes = 1_000_000_000;

    /// <summary>Rows times columns, up to the last cell that has a value or a format.</summary>
    public const long SheetCells = 100_000_000;

    /// <summary>A row costs as much as so many cells, however few it has.</summary>
    public const int CellsOfEmptyRow = 50;
    public const int LineBytes = 65_536;
    public const int IdBytes = 1_000;
    public const int LinesAboveHeader = 100;
    public const int CorrelatedObservations = 9_000;

    /// <summary>Of any number. Squares and products of such numbers stay finite.</summary>
    public const double Magnitude = 1e15;

    public const double MinSigma = 1e-15;

    public static string TooManyLines => $"the file has more lines than the limit of {Lines:N0}.";

    public static string TooMany(string rows) => $"the network has more {rows} than the limit of {Rows:N0}.";
}
