using System.Globalization;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input.Geoids;

/// <summary>DynAdjust's .geo file: a title, then a line for each station with its name, N, ξ and η.</summary>
internal sealed class GeoidList : Geoid
{
    private readonly Dictionary<string, GeoidValue> _values = [];

    public GeoidList(InputFile file)
        : base(file.Path)
    {
        using var lines = new LineReader(file);
        while (lines.Read())
        {
            if (Parse(lines.Line) is var (name, value))
            {
                if (!_values.TryAdd(name, value) && _values[name] != value)
                    file.Problem(lines.Number, $"{UserText.Quote(name)} has other values further up.");
            }
            else if (lines.Number > 1 && lines.Line.TrimStart() is not ([] or ['#' or '*', ..]))
            {
                file.Problem(
                    lines.Number,
                    "a line needs a station, its geoid height in metres and its two deflections in arcseconds."
                );
            }
        }
        file.Findings.ThrowIfAnyProblem();
    }

    protected override string Lack => "are not in this list";

    protected override GeoidValue? At(string id, Geographic place) =>
        _values.TryGetValue(id, out GeoidValue value) ? value : null;

    // From the right, since a name may hold blanks, and accents shift the columns.
    private static (string Name, GeoidValue Value)? Parse(ReadOnlySpan<char> line)
    {
        Span<double> numbers = stackalloc double[3];
        for (int k = numbers.Length - 1; k >= 0; k--)
        {
            line = line.TrimEnd();
            int start = line.LastIndexOfAny(' ', '\t') + 1;
            if (!double.TryParse(line[start..], NumberStyles.Float, CultureInfo.InvariantCulture, out numbers[k]))
                return null;
            line = line[..start];
        }
        if (line.IsWhiteSpace() || !IsPlausible(numbers[0], numbers[1], numbers[2]))
            return null;
        return (line.Trim().ToString(), OfArcseconds(numbers[0], numbers[1], numbers[2]));
    }
}
