using System.Text;
using Pilm.Networks;
using Pilm.Networks.Geodesy;

namespace Pilm.Tests.Geodetic;

/// <summary>Writes a simulated survey as DynAdjust's files.</summary>
internal static class DynAdjustWriter
{
    public const string StationHeader = "!#=DNA 3.01 STN    01.01.2020       GDA2020    01.01.2020         0\n";
    public const string MeasurementHeader = "!#=DNA 3.01 MSR    01.01.2020       GDA2020    01.01.2020         0\n";

    public static string Packed(double radians, int decimals = 6)
    {
        var (degrees, minutes, seconds) = Parts(radians, decimals);
        return $"{degrees}.{minutes}{seconds.Replace(".", "", StringComparison.Ordinal)}";
    }

    public static string StationLine(
        string name,
        string constraints,
        string type,
        string first,
        string second,
        string third,
        string zone = ""
    ) => $"{name, -20}{constraints} {type}{first, 20}{second, 20}{third, 20}{zone, 3}\n";

    /// <summary>Returns the folder.</summary>
    public static string WriteDna(this GeodeticSurvey survey, Scratch scratch, string folder = "dna")
    {
        Directory.CreateDirectory(scratch[folder]);
        scratch.Write($"{folder}/survey.stn", StationHeader + string.Concat(survey.Stations.Select(DnaOf)));
        IEnumerable<string> measurements = SetsOf(survey).Select(DnaOf).Concat(survey.Clusters.Select(DnaOf));
        scratch.Write($"{folder}/survey.msr", MeasurementHeader + string.Concat(measurements));
        return scratch[folder];
    }

    /// <summary>As one combined file, which it returns.</summary>
    public static string WriteDynaMl(this GeodeticSurvey survey, Scratch scratch)
    {
        IEnumerable<string> elements =
        [
            .. survey.Stations.Select(XmlOf),
            .. SetsOf(survey).Select(XmlOf),
            .. survey.Clusters.Select(XmlOf),
        ];
        return scratch.Write(
            "survey.xml",
            $"<?xml version=\"1.0\"?>\n<DnaXmlFormat type=\"Combined File\">\n{string.Join('\n', elements)}\n"
                + "</DnaXmlFormat>\n"
        );
    }

    public static string WriteGeoid(this GeodeticSurvey survey, Scratch scratch)
    {
        IEnumerable<string> lines = survey.Stations.Select(s =>
            $"{s.Name, -40}{s.Geoid.Height, 10:F3}{s.Geoid.NorthDeflection / Angles.Arcsecond, 19:F3}"
            + $"{s.Geoid.EastDeflection / Angles.Arcsecond, 10:F3}\n"
        );
        return scratch.Write("survey.geo", "# DNA geoid file.\n" + string.Concat(lines));
    }

    private static (string Degrees, string Minutes, string Seconds) Parts(double radians, int decimals)
    {
        decimal seconds = Math.Round((decimal)(Math.Abs(radians) / Angles.Arcsecond), decimals);
        return (
            $"{(radians < 0 ? "-" : "")}{(int)(seconds / 3600)}",
            $"{(int)(seconds / 60) % 60:00}",
            (seconds % 60).ToString("00." + new string('0', decimals), null)
        );
    }

    // Any other reading is alone in its group.
    private static IEnumerable<Reading[]> SetsOf(GeodeticSurvey survey) =>
        survey
            .Readings.Index()
            .GroupBy(r => r.Item.Type == 'D' ? r.Item.Stations[0].Name : $"#{r.Index}", r => r.Item)
            .Select(set => set.ToArray());

    private static double SigmaOf(Reading reading) => reading.Sigma / (reading.IsAngle ? Angles.Arcsecond : 1);

    private static string DnaOf(TrueStation station) =>
        StationLine(
            station.Name,
            station.Constraints,
            "XYZ",
            $"{station.Start.X:F6}",
            $"{station.Start.Y:F6}",
            $"{station.Start.Z:F6}"
        );

    private static string DnaOf(Reading[] set)
    {
        string[] names =
        [
            .. set[0].Stations.Select(station => station.Name),
            set[0].Type == 'D' ? $"{set.Length - 1}" : "",
            "",
        ];
        return Line(set[0], names)
            + string.Concat(set.Skip(1).Select(further => Line(further, ["", "", further.Stations[1].Name])));

        static string Line(Reading reading, string[] names)
        {
            var (degrees, minutes, seconds) = Parts(reading.Value, 5);
            string value = reading.Type switch
            {
                'I' or 'J' or 'P' or 'Q' => $"{Packed(reading.Value, 5), 14}{"", 14}",
                _ when reading.IsAngle => $"{"", 14}{degrees, 4}{minutes}{seconds}",
                _ => $"{reading.Value, 14:F6}{"", 14}",
            };
            string heights = reading.HasHeights ? $"{Reading.InstrumentHeight, 7:F3}{Reading.TargetHeight, 7:F3}" : "";
            return $"{reading.Type} {names[0], -20}{names[1], -20}"
                + $"{names[2], -20}{value}{SigmaOf(reading), 9:F4}{heights}\n";
        }
    }

    private static string DnaOf(Vectors cluster)
    {
        var text = new StringBuilder();
        int count = cluster.Members.Length;
        foreach (var (i, (from, to)) in cluster.Members.Index())
        {
            string total = i == 0 && cluster.Type != 'G' ? $"{count}" : "";
            text.Append($"{cluster.Type} {from.Name, -20}{to?.Name ?? "XYZ", -20}{total}\n");
            for (int j = i; j < count; j++)
            for (int row = 0; row < 3; row++)
            {
                text.Append(j == i ? $"{cluster.Values[3 * i + row], 82:F6}" : new string(' ', 82));
                for (int column = 0; column < (j == i ? row + 1 : 3); column++)
                    text.Append($"{cluster.Covariance[3 * i + row, 3 * j + column], 20:0.000000000000e+00}");
                text.Append('\n');
            }
        }
        return text.ToString();
    }

    private static string Tag(string name, object content) => $"<{name}>{content}</{name}>";

    private static string XmlOf(TrueStation station)
    {
        var (place, height) = Ellipsoid.Grs80.FromGeocentric(station.Start);
        string position =
            Tag("XAxis", Packed(place.Latitude, 8))
            + Tag("YAxis", Packed(place.Longitude, 8))
            + Tag("Height", height - station.Geoid.Height);
        return Tag(
            "DnaStation",
            Tag("Name", station.Name)
                + Tag("Constraints", station.Constraints)
                + Tag("Type", "LLH")
                + Tag("StationCoord", position)
        );
    }

    private static string XmlOf(Reading[] set)
    {
        Reading first = set[0];
        string stations = string.Concat(
            first.Stations.Zip(["First", "Second", "Third"], (station, tag) => Tag(tag, station.Name))
        );
        string heights = first.HasHeights
            ? Tag("InstHeight", Reading.InstrumentHeight) + Tag("TargHeight", Reading.TargetHeight)
            : "";
        IEnumerable<string> further = set.Skip(1)
            .Select(reading => Tag("Directions", Tag("Target", reading.Stations[1].Name) + ValueOf(reading)));
        return Tag(
            "DnaMeasurement",
            $"{Tag("Type", first.Type)}<Ignore/>{stations}{ValueOf(first)}{heights}{string.Concat(further)}"
        );

        static string ValueOf(Reading reading) =>
            Tag("Value", reading.IsAngle ? Packed(reading.Value, 5) : reading.Value) + Tag("StdDev", SigmaOf(reading));
    }

    private static string XmlOf(Vectors cluster)
    {
        var text = new StringBuilder(
            Tag("Type", cluster.Type)
                + (cluster.Type == 'Y' ? Tag("Coords", "XYZ") : "")
                + Tag("Total", cluster.Members.Length)
        );
        var (member, block) =
            cluster.Type == 'Y' ? ("Clusterpoint", "PointCovariance") : ("GPSBaseline", "GPSCovariance");
        (int Row, int Column)[] cells = [.. Enumerable.Range(0, 9).Select(k => (k / 3, k % 3))];
        foreach (var (i, (from, to)) in cluster.Members.Index())
        {
            IEnumerable<string> parts =
            [
                .. "XYZ".Select((axis, k) => Tag($"{axis}", cluster.Values[3 * i + k])),
                .. cells
                    .Where(c => c.Row <= c.Column)
                    .Select(c => Tag($"Sigma{"XYZ"[c.Row]}{"XYZ"[c.Column]}", Entry(i, c))),
                .. Enumerable
                    .Range(i + 1, cluster.Members.Length - i - 1)
                    .Select(j =>
                        Tag(block, string.Concat(cells.Select(c => Tag($"m{c.Row + 1}{c.Column + 1}", Entry(j, c)))))
                    ),
            ];
            text.Append(
                Tag("First", from.Name) + (to is null ? "" : Tag("Second", to.Name)) + Tag(member, string.Concat(parts))
            );

            double Entry(int j, (int Row, int Column) cell) =>
                cluster.Covariance[3 * i + cell.Row, 3 * j + cell.Column];
        }
        return Tag("DnaMeasurement", text);
    }
}
