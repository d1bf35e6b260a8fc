using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using Pilm.Cli.Runs;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Jobs;
using Pilm.Networks.Loops;
using Pilm.Sparse;
using Pilm.Tests.Geodetic;

namespace Pilm.Tests.Networks;

/// <summary>Damaged input may be read or refused, and nothing else. bench/fuzz.sh runs many more rounds.</summary>
public class FuzzTests
{
    private const string Bundle =
        "2 2 4\n0 0 1.5 2\n0 1 -3 4\n1 0 1 1\n1 1 0 2\n0.1 0 0 0 0 -5 500 0 0\n0 0.1 0 1 0 -5 500 0 0\n1 1 1\n0 2 1\n";
    private const string Points = "id,x,y,z,sigma,fixed,datum\nA,0,0,1,,yes\nB,80,0,2,0.1\nC,0,60,,,xy\nD,,,,,,1\n";
    private const string Observations =
        "kind,from,to,third,value,sigma,set,group,correlations\n"
        + "range,A,D,,100,0.01\ndirection,B,D,,0-00-01,0.01,a\ndirection,B,A,,270,0.01,a\n"
        + "\"offset\",A,B,D,-60,0.1\ndh,A,C,,1,0.01,,g,0.5\ndh,A,D,,1,0.01,,g\n"
        + "zenith,C,D,,90,0.01\ndistance,C,D,,80,0.01\n";

    private const string Grid = """
        PROJCS["UTM",GEOGCS["ETRS89",DATUM["ETRS89",SPHEROID["GRS80",6378137,298.257222101]],
        UNIT["Degree",0.0174532925199433]],
        PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000],PARAMETER["Central_Meridian",9],
        PARAMETER["Scale_Factor",0.9996],UNIT["Meter",1]]
        """;

    private static readonly int Rounds = int.Parse(
        Environment.GetEnvironmentVariable("PILM_FUZZ_ROUNDS") ?? "200",
        null
    );
    private static readonly string[] Splinters =
    [
        "\"",
        ",",
        ";",
        "\n",
        "\r",
        "-",
        "0",
        "1e14",
        "1e-14",
        "9999999999",
        ".",
        "#",
        "<",
        ">",
        "/>",
        "&",
        "A",
        "D",
        " ",
        "\0",
        "é",
    ];

    [
        Theory,
        InlineData("points.csv"),
        InlineData("observations.csv"),
        InlineData("survey.gkf"),
        InlineData("problem.bal")
    ]
    public void A_damaged_file_is_read_or_refused(string name)
    {
        using var scratch = new Scratch();
        string folder = scratch.Network(Points, Observations);
        File.WriteAllText(Path.Combine(folder, "survey.gkf"), GamaTests.Sample);
        File.WriteAllText(Path.Combine(folder, "problem.bal"), Bundle);
        string path = Path.Combine(folder, name);
        string input = name.EndsWith(".csv", StringComparison.Ordinal) ? folder : path;
        var source = new InputSource(input, Unit.Degree, Encoding: null, RangeBias: false, RangeScale: false);
        Fuzz<InputException>(File.ReadAllBytes(path), damaged =>
        {
            File.WriteAllBytes(path, damaged);
            Solve(Given.Reloaded(source.Read(new RunSettings())));
        });
    }

    [Theory]
    [InlineData("dna/survey.stn")]
    [InlineData("dna/survey.msr")]
    [InlineData("survey.xml")]
    [InlineData("survey.geo")]
    [InlineData("geoid.gsb")]
    [InlineData("input/points.csv")]
    [InlineData("grid.prj")]
    public void A_damaged_geodetic_file_is_read_or_refused(string name)
    {
        using var scratch = new Scratch();
        GeodeticSurvey survey = SmallGeodeticSurvey();
        var dna = new InputSource(
            survey.WriteDna(scratch),
            Unit.Degree,
            Encoding: null,
            RangeBias: false,
            RangeScale: false
        )
        {
            Geoid = survey.WriteGeoid(scratch),
        };
        File.WriteAllBytes(scratch["geoid.gsb"], GeoidTests.Grid(false, (latitude, _) => latitude, (47, 12, 1)));
        InputSource source = name switch
        {
            "survey.xml" => dna with { Path = survey.WriteDynaMl(scratch) },
            "geoid.gsb" => dna with { Geoid = scratch[name] },
            "input/points.csv" => dna with { Path = survey.WriteCsv(scratch, projection: null) },
            "grid.prj" => dna with
            {
                Path = survey.WriteCsv(scratch, EpsgCodes.All[25832].NewProjection()),
                Projection = scratch.Write(name, Grid),
            },
            _ => dna,
        };
        Fuzz<InputException>(File.ReadAllBytes(scratch[name]), damaged =>
        {
            File.WriteAllBytes(scratch[name], damaged);
            Solve(Given.Reloaded(source.Read(new RunSettings())));
        });
    }

    [Fact]
    public void Damaged_weights_are_read_or_refused()
    {
        using var scratch = new Scratch();
        string folder = scratch.Network(Points, Observations.Replace(",0.01", ","));
        const string Weights =
            "kind,sigma,centring (mm)\nrange,2mm+2ppm,1\ndistance,1cm\ndirection,3\",1\n"
            + "zenith,1mgon,2\ndh,1mm/sqrt(km)\n";
        Fuzz<InputException>(Encoding.UTF8.GetBytes(Weights), damaged =>
        {
            File.WriteAllBytes(scratch["input/weights.csv"], damaged);
            Solve(Given.Reloaded(Given.Job(folder)));
        });
    }

    // The checksums stop damage to the archive, so its parts are damaged before they are packed too.
    [Theory]
    [InlineData(null)]
    [InlineData("xl/workbook.xml")]
    [InlineData("xl/styles.xml")]
    [InlineData("xl/worksheets/sheet1.xml")]
    public void A_damaged_workbook_is_read_or_refused(string? part)
    {
        using var scratch = new Scratch();
        var book = new TestWorkbook().With("points", Points).With("observations", Observations.Replace("\"", ""));
        book.Set("points", "B3", book.Number(80, "0.00"));
        Dictionary<string, byte[]> parts = book.Parts();
        Fuzz<InputException>(part is null ? TestWorkbook.Pack(parts) : parts[part], damaged =>
        {
            if (part is not null)
                parts[part] = damaged;
            File.WriteAllBytes(scratch["book"], part is null ? damaged : TestWorkbook.Pack(parts));
            Given.Job(scratch["book"]);
        });
    }

    [Fact]
    public void A_damaged_upload_is_read_or_refused()
    {
        using var scratch = new Scratch();
        GeodeticSurvey survey = SmallGeodeticSurvey();
        var dna = new InputSource(survey.WriteDna(scratch), Unit.Degree, null, RangeBias: false, RangeScale: false)
        {
            Geoid = survey.WriteGeoid(scratch),
        };
        Job[] jobs =
        [
            Given.Job(scratch.Network(Points, Observations)),
            dna.Read(new RunSettings()),
            Pilm.Bundle.BalFile.Read("", Encoding.UTF8.GetBytes(Bundle)),
            new ProblemJob(Given.CadastreProblem(4)),
        ];
        foreach (Job job in jobs)
            Fuzz<InvalidDataException>(Given.Stored(job), damaged =>
                Solve(InputSource.Catalog().ReadJob(job.Format, new MemoryStream(damaged)))
            );
    }

    [Fact]
    public void A_damaged_checkpoint_is_always_noticed_and_a_forged_one_does_no_harm()
    {
        using Stream stored = CheckpointFormat.Encode(
            Given.Iterates(new ProblemJob(Given.CadastreProblem(4)), new RunSettings())[2]
        );
        var original = new byte[stored.Length];
        stored.ReadExactly(original);
        Fuzz<InvalidDataException>(original, damaged =>
        {
            if (!damaged.SequenceEqual(original))
                Assert.Throws<InvalidDataException>(() => CheckpointFormat.Decode(new MemoryStream(damaged)));
            if (damaged.Length >= 8)
                BinaryPrimitives.WriteUInt64LittleEndian(damaged, XxHash3.HashToUInt64(damaged.AsSpan(8)));
            CheckpointFormat.Decode(new MemoryStream(damaged));
        });
    }

    // Every type, and a station that is held on one axis.
    private static GeodeticSurvey SmallGeodeticSurvey()
    {
        var survey = new GeodeticSurvey(Geographic.OfDegrees(50, 9), GeodeticSurvey.AllTypes, count: 5);
        survey.Readings.RemoveAll(reading => reading.Stations[0] != survey.Stations[0]);
        survey.Clusters.RemoveAll(cluster => cluster.Members[0].From != survey.Stations[0]);
        survey.Stations[3].Constraints = "CFF";
        return survey;
    }

    internal static void Solve(Job job)
    {
        var settings = new RunSettings { MaxIterations = 2, Blocks = 2 };
        SolverState end = Solver.Run(job, settings, new LocalHost());
        if (job is not NetworkJob network)
            return;
        _ = network.Adjust(settings, end);
        _ = Closures.Of(network.Network, kept: 1);
    }

    internal static void Fuzz<TRefusal>(byte[] original, Action<byte[]> read)
        where TRefusal : Exception
    {
        var random = new SeededRandom(original.Length);
        int refused = 0;
        for (int round = 0; round < Rounds; round++)
        {
            List<byte> bytes = [.. original];
            for (int edits = 1 + random.Next(2); edits > 0 && bytes.Count > 0; edits--)
                Damage(bytes, random);
            Exception? error = Record.Exception(() => read([.. bytes]));
            bool isLaterVersion =
                error is NotSupportedException && error.Message.Contains("format version", StringComparison.Ordinal);
            Assert.True(
                error is null or TRefusal || isLaterVersion,
                $"Round {round}: {error}\n{Encoding.UTF8.GetString([.. bytes])}"
            );
            if (error is not null)
                refused++;
        }
        Assert.InRange(refused, 1, Rounds - 1);
    }

    private static void Damage(List<byte> bytes, SeededRandom random)
    {
        int at = random.Next(bytes.Count);
        int length = Math.Min(1 + random.Next(12), bytes.Count - at);
        switch (random.Next(5))
        {
            case 0:
                bytes[at] = (byte)random.Next(256);
                break;
            case 1:
                bytes[at] ^= (byte)(1 << random.Next(8));
                break;
            case 2:
                bytes.RemoveRange(at, length);
                break;
            case 3:
                bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length));
                break;
            default:
                bytes.InsertRange(at, Encoding.UTF8.GetBytes(Splinters[random.Next(Splinters.Length)]));
                break;
        }
    }
}
