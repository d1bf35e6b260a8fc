using System.Globalization;
using System.Text;
using Pilm.Sparse;

namespace Pilm.Tests.Networks;

/// <summary>The files of a network that uses most of the format, in a spelling that follows from the seed.</summary>
internal sealed class RandomCsv
{
    private const int PointCount = 30;

    private static readonly string[] Kinds = ["distance", "direction", "Direction", "angle", "slope-distance", "x"];
    private static readonly string[] IdPrefixes = ["", "P", "Mühle ", "a-rather-long-name-", "#", "a;b,c", "5\" "];

    private readonly SeededRandom _random;
    private readonly string _separator;
    private readonly string _lineEnd;
    private readonly string _decimalMark;
    private readonly int _quotesInTen;
    private readonly string[] _ids;

    public RandomCsv(int seed)
    {
        _random = new SeededRandom(seed);
        _separator = Any(",", ";", "\t");
        _lineEnd = Any("\n", "\r\n", "\r");
        _decimalMark = Any(".", ",");
        _quotesInTen = Any(0, 2, 10);
        _ids = [.. Enumerable.Range(0, PointCount).Select(index => Any(IdPrefixes) + index)];
    }

    public string Points() =>
        Table("id x y z sigma", _ids.Select(id => new[] { id, Number(), Number(), Number(), Any("", Number()) }));

    public string Observations(int count) =>
        Table(
            "kind from to third value sigma set from_height to_height remark",
            Enumerable.Range(0, count).Select(_ => Observation())
        );

    /// <summary>With a few characters replaced.</summary>
    public string Spoil(string text)
    {
        for (int count = 1 + _random.Next(3); count > 0; count--)
        {
            int at = _random.Next(text.Length);
            text = text[..at] + Any("\"", _separator, "\n", "#", ".", ",", "-", "x", "") + text[(at + 1)..];
        }
        return text;
    }

    private T Any<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private string Number()
    {
        double value = 1 + 300 * _random.NextDouble();
        return value.ToString($"F{_random.Next(9)}", CultureInfo.InvariantCulture).Replace(".", _decimalMark);
    }

    private string[] Observation()
    {
        string kind = Any(Kinds);
        int from = _random.Next(PointCount - 2);
        string to = kind == "x" ? "" : _ids[from + 1];
        string third = kind == "angle" ? _ids[from + 2] : "";
        string value = kind == "angle" ? Any(Number(), "45-12-34.5") : Number();
        string sigma = kind == "angle" ? Number() + "sec" : Number();
        string remark = Any("", "", "", "two\r\nlines", "distance,1,2,,3,4\ndistance,1,2,,3,4");
        return [kind, _ids[from], to, third, value, sigma, Any("", "II"), Any("", Number()), Any("", "1"), remark];
    }

    private string Table(string header, IEnumerable<string[]> rows)
    {
        var text = new StringBuilder(header.Replace(" ", _separator)).Append(_lineEnd);
        foreach (string[] row in rows)
        {
            text.AppendJoin(_separator, row.Select(Cell)).Append(_lineEnd);
            if (_random.Next(2) == 0)
                text.Append(Any("", _separator, "# 5\" off", $"#70{_separator}8", $"#90{_separator}\""))
                    .Append(_lineEnd);
        }
        return Any(text.ToString(), text.ToString().TrimEnd('\r', '\n'));
    }

    private string Cell(string text)
    {
        bool needsQuotes = text.Contains(_separator) || text.Contains('\n') || text.StartsWith('#');
        return needsQuotes || _random.Next(10) < _quotesInTen ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
