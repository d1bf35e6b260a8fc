using System.Text;

namespace Pilm.Tests.Support;

/// <summary>A braced figure that is shot without error in both faces, as each instrument would write it.</summary>
internal sealed class ShotSurvey
{
    public const string Control = "id,x,y,z,fixed\nA,1000,2000,50,yes\nB,1080,2010,53,yes\n";
    public const string Weights = "kind,sigma\ndirection,2\"\nzenith,2\"\ndistance,1mm+1ppm\ndh,1mm/sqrt(km)\n";

    private const double Ppm = 40;
    private const double PrismConstant = -0.0344;

    public Dictionary<string, (double X, double Y, double Z)> Truth { get; } =
        new()
        {
            ["A"] = (1000, 2000, 50),
            ["B"] = (1080, 2010, 53),
            ["C"] = (1070, 2075, 47.5),
            ["D"] = (995, 2060, 58),
        };

    /// <summary>A folder with the control, the weights and one file.</summary>
    public static string Write(Scratch scratch, string name, string text, string? control = Control)
    {
        string folder = Directory.CreateDirectory(scratch["job"]).FullName;
        if (control is not null)
            scratch.Write("job/points.csv", control);
        scratch.Write("job/weights.csv", Weights);
        scratch.Write($"job/{name}", text);
        return folder;
    }

    /// <summary>Each station in another format.</summary>
    public string WriteMixed(Scratch scratch)
    {
        Write(scratch, "a.gsi", Gsi("A"));
        Write(scratch, "b.jxl", JobXml("B"));
        Write(scratch, "c.xml", LandXml("C"));
        return Write(scratch, "d.csv", Table("D"));
    }

    public string TextOf(string name) =>
        Path.GetExtension(name) switch
        {
            ".gsi" => Gsi(),
            ".jxl" => JobXml(),
            ".xml" => LandXml(),
            _ => Table(),
        };

    /// <param name="stations">One letter for each.</param>
    /// <param name="angles">The digit of their unit.</param>
    /// <param name="lengths">The same.</param>
    /// <param name="code">For set-ups in code blocks of GSI-16. Without one it is GSI-8.</param>
    public string Gsi(string stations = "ABCD", char angles = '2', char lengths = '6', string? code = null)
    {
        int width = code is null ? 8 : 16;
        string mark = code is null ? "" : "*";
        return Join(
            stations,
            (station, height) =>
                code is null
                    ? $"110001+{Text(station)} 88..1{Length(height)}"
                    : $"*410001+{Text(code)} 42....+{Text(station)} 43....+{Text($"{height * 1000:0}")}",
            shot =>
                $"{mark}110002+{Text(shot.Target)} 21.32{Angle(shot.Direction)} 22.32{Angle(shot.Zenith)} "
                + $"31..0{Length(shot.Distance)} 51..1.+0040-034 87..1{Length(shot.Height)} "
                + $"71....+{Text($"IP {shot.Target}")} "
        );

        string Text(string text) => text.PadLeft(width, '0');

        string Length(double metres) => $"{lengths}+{Text($"{metres * 1e4 / (lengths == '7' ? 0.3048 : 1):0}")}";

        string Angle(double degrees)
        {
            long tenths = (long)Math.Round(degrees * 36_000);
            double digits = angles switch
            {
                '2' => degrees / 0.9 * 1e5,
                '3' => degrees * 1e5,
                '4' => tenths / 36_000 * 100_000 + tenths / 600 % 60 * 1000 + tenths % 600,
                _ => degrees / 360 * 6400 * 1e4,
            };
            return $"{angles}+{Text($"{digits:0}")}";
        }
    }

    public string JobXml(string stations = "ABCD") =>
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<JOBFile><FieldBook>\n"
        + "<InstrumentRecord ID='i'><CarrierWavelength>80</CarrierWavelength><EDMPrecision>0.002</EDMPrecision>"
        + "<HorizontalAnglePrecision>0.001</HorizontalAnglePrecision>"
        + "<VerticalAnglePrecision>0.001</VerticalAnglePrecision></InstrumentRecord>\n"
        // At 1,000 hPa and 320 K the ppm are 50 more than at 900 hPa and 240 K.
        + $"<AtmosphereRecord ID='a'><Pressure>900</Pressure><Temperature>-33.15</Temperature><PPM>{Ppm - 50}</PPM>"
        + "<ApplyPPMToRawDistances>true</ApplyPPMToRawDistances></AtmosphereRecord>\n"
        + Join(
            stations,
            (station, height) =>
                $"<StationRecord ID='s{station}'><StationName>{station}</StationName><TheodoliteHeight>{height}"
                + "</TheodoliteHeight><InstrumentID>i</InstrumentID><AtmosphereID>a</AtmosphereID></StationRecord>\n"
                + "<PointRecord><Name>A</Name><Deleted>true</Deleted><Circle><EDMDistance>9</EDMDistance></Circle>"
                + $"<StationID>s{station}</StationID></PointRecord>",
            shot =>
                $"<TargetRecord ID='t'><PrismConstant>{PrismConstant}</PrismConstant><TargetHeight>{shot.Height}"
                + $"</TargetHeight></TargetRecord>\n<PointRecord><Name>{shot.Target}</Name>"
                + "<Code>IP</Code><Description1>"
                + $"{shot.Target}</Description1><Circle><HorizontalCircle>{shot.Direction}</HorizontalCircle>"
                + $"<VerticalCircle>{shot.Zenith}</VerticalCircle><EDMDistance>{shot.Raw}</EDMDistance></Circle>"
                + $"<StationID>s{shot.Station}</StationID><TargetID>t</TargetID><Pressure>1000</Pressure>"
                + $"<Temperature>46.85</Temperature></PointRecord>\n<PointRecord><Name>{shot.Target}</Name><MTA/>"
                + $"<StationID>s{shot.Station}</StationID></PointRecord>"
        )
        + "</FieldBook></JOBFile>\n";

    // In radians, which is the default. Its set-ups and its units follow the observations that need them.
    public string LandXml(string stations = "ABCD") =>
        "<LandXML xmlns='http://www.landxml.org/schema/LandXML-1.2'><Survey><ObservationGroup id='g'>\n"
        + Join(
            stations,
            (station, _) =>
                $"<RawObservation setupID='s{station}' status='deleted' slopeDistance='9'><TargetPoint name='A'/>"
                + "</RawObservation>",
            shot =>
                $"<RawObservation setupID='s{shot.Station}' horizAngle='{double.DegreesToRadians(shot.Direction)}' "
                + $"zenithAngle='{double.DegreesToRadians(shot.Zenith)}' slopeDistance='{shot.Distance * 1000}' "
                + $"targetHeight='{shot.Height * 1000}'>"
                + $"<TargetPoint name='{shot.Target}' code='IP' desc='{shot.Target}'/>"
                + "</RawObservation>"
        )
        + "</ObservationGroup>\n"
        + Join(
            stations,
            (station, height) =>
                $"<InstrumentSetup id='s{station}' stationName='{station}' instrumentHeight='{height * 1000}'/>",
            _ => ""
        )
        + "</Survey><Units><Metric linearUnit='millimeter'/></Units></LandXML>\n";

    public string Table(string stations = "ABCD") =>
        "Station,HI,Target,HT,Hz (gon),V (gon),SD,ppm,PC (mm),Code,Desc,Deleted\n"
        + Join(
            stations,
            (station, height) => $"{station},{height},A,,1,99,9,,,,,yes",
            shot =>
                $",,{shot.Target},{shot.Height},{shot.Direction / 0.9:0.00000},{shot.Zenith / 0.9:0.00000},"
                + $"{shot.Raw:0.0000},{Ppm},{PrismConstant * 1000:0.0},IP,{shot.Target},"
        );

    private string Join(string stations, Func<string, double, string> setUp, Func<Reading, string> shot)
    {
        var text = new StringBuilder();
        foreach (char letter in stations)
        {
            string station = $"{letter}";
            double height = Math.Round(1.4 + 0.07 * (letter - 'A'), 3);
            text.Append(setUp(station, height)).Append('\n');
            foreach (string target in Truth.Keys.Where(name => name != station))
            {
                double targetHeight = target == "C" ? 2.15 : 1.3;
                var (from, to) = (Truth[station], Truth[target]);
                double level = double.Hypot(to.X - from.X, to.Y - from.Y);
                double rise = to.Z + targetHeight - from.Z - height;
                double direction = double.RadiansToDegrees(Math.Atan2(to.X - from.X, to.Y - from.Y)) + 31 * letter;
                double zenith = double.RadiansToDegrees(Math.Atan2(level, rise));
                var first = new Reading(
                    station,
                    target,
                    direction % 360,
                    zenith,
                    double.Hypot(level, rise),
                    targetHeight
                );

                // From A, D is shot in the second face alone.
                if ((station, target) != ("A", "D"))
                    text.Append(shot(first)).Append('\n');
                text.Append(shot(first with { Direction = (direction + 180) % 360, Zenith = 360 - zenith }))
                    .Append('\n');
            }
        }
        return text.ToString();
    }

    private sealed record Reading(
        string Station,
        string Target,
        double Direction,
        double Zenith,
        double Distance,
        double Height
    )
    {
        public double Raw => (Distance - PrismConstant) / (1 + Ppm / 1e6);
    }
}
