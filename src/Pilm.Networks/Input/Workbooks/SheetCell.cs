using System.Globalization;
using ExcelNumberFormat;
using Pilm.Networks.Input.Csv;

namespace Pilm.Networks.Input.Workbooks;

/// <summary>The value of a cell that has none, and is not empty either.</summary>
internal sealed record CellFault(string Cause);

/// <summary>A cell of a sheet, and the text that a CSV file would have in its place.</summary>
/// <param name="Value">As ExcelDataReader gives it, or a <see cref="CellFault"/>. Null if it is empty.</param>
/// <param name="Format">Null for the general one.</param>
internal readonly record struct SheetCell(object? Value, NumberFormat? Format)
{
    // A spreadsheet shows no more, so that 0.1 + 0.2 is 0.3.
    private const string ShownDigits = "G15";

    // A time of day comes with a date before the first of the calendar, which is in 1900 or 1904.
    private static readonly DateTime FirstDate = new(1900, 1, 1);

    public bool IsEmpty => Value is null or "";

    /// <summary>As it is displayed, however narrow its column.</summary>
    public string Shown =>
        Value switch
        {
            double number when Format is not null => Format.Format(number, CultureInfo.InvariantCulture),
            double number => number.ToString(ShownDigits, CultureInfo.InvariantCulture),
            bool truth => truth ? "TRUE" : "FALSE",
            string text => text,
            _ => "",
        };

    /// <summary>With all its digits, and with the unit that its format shows.</summary>
    public string Stored => Value is double number ? WithUnit(number) : AsSexagesimal() ?? Shown;

    /// <summary>Why it can stand for no cell of such a column, or null.</summary>
    public string? FaultIn(Column column) =>
        Value switch
        {
            CellFault fault => fault.Cause,
            DateTime or TimeSpan when column.HoldsNames || AsSexagesimal() is null =>
                "is formatted as a date or a time. Format it as text or as a number, and type it again.",
            _ => null,
        };

    private string WithUnit(double number)
    {
        string digits = MemoryTable.Cell(number);
        bool hasLiteral = Format is not null && Format.FormatString.AsSpan().ContainsAny("\"\\°");
        if (!hasLiteral)
            return digits;

        // A format such as 0°00'00" shows 451234 as an angle.
        string shown = Shown.Trim();
        if (Sexagesimal.Parse(shown) is not null)
            return shown;
        return WrittenUnit.AtEndOf(shown) is var (_, shownDigits) ? digits + shown[shownDigits.Length..] : digits;
    }

    // Surveyors let hours stand for degrees, since a spreadsheet can then add minutes and seconds.
    private string? AsSexagesimal()
    {
        TimeSpan? time = Value switch
        {
            TimeSpan duration => duration,
            DateTime moment when moment < FirstDate => moment.TimeOfDay,
            _ => null,
        };
        bool showsHours = Format?.FormatString.Contains('h', StringComparison.OrdinalIgnoreCase) == true;
        if (time is not { } angle || !showsHours)
            return null;
        TimeSpan size = angle.Duration();
        string sign = angle < TimeSpan.Zero ? "-" : "";
        string rest = size.ToString(@"mm\:ss\.fffffff", CultureInfo.InvariantCulture);
        return $"{sign}{size.Ticks / TimeSpan.TicksPerHour}:{rest}";
    }
}
