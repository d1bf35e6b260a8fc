using static Pilm.Networks.Input.StarNet.DataLine;

namespace Pilm.Networks.Input.StarNet;

/// <summary>How GNSS vectors are weighted. All lengths are metres, as the vectors are.</summary>
internal sealed record VectorWeights
{
    private const double Ppm = 1e-6;

    /// <summary>Whether they come with standard errors and correlations, in place of covariances.</summary>
    public bool HasCorrelations { get; private init; }

    /// <summary>On a vector's own standard errors.</summary>
    public (double Level, double Upright) Factor { get; private init; } = (1, 1);

    /// <summary>At each of its ends.</summary>
    public (double Level, double Upright) Centring { get; private init; }

    /// <summary>For a vector that has no weights, if there is a default.</summary>
    public Func<(Accuracy Level, Accuracy Upright)?> OfUnweighted { get; init; } = () => null;

    public static double Size(string field) =>
        NumberIn(field) is >= 0 and var size ? size : throw Fault($"{UserText.Quote(field)} cannot be negative.");

    public static VectorWeights In(ProjectFile file)
    {
        Accuracy level = AccuracyOf("gps_defaults_stderr", "gps_defaults_ppm");
        Accuracy upright = file.IsOn("gps_defaults_alt_vert")
            ? AccuracyOf("gps_defaults_stderr_alt_vert", "gps_defaults_ppm_alt_vert")
            : level;
        bool hasDefaults = file.IsOn("gps_defaults");
        return new VectorWeights
        {
            Factor = Pair("gps_factor", usual: 1),
            Centring = Pair("gps_centering", usual: 0),
            OfUnweighted = () => hasDefaults ? (level, upright) : null,
        };

        Accuracy AccuracyOf(string constant, string share) =>
            new(file.Get(constant, 0, Size), Ppm * file.Get(share, 0, Size));

        (double, double) Pair(string key, double usual)
        {
            if (!file.IsOn(key))
                return (usual, usual);
            double level = file.Get($"{key}_horiz", usual, Size);
            return (level, file.IsOn($"{key}_alt_vert") ? file.Get($"{key}_vert", usual, Size) : level);
        }
    }

    /// <summary>After the option .GPS with these words.</summary>
    public VectorWeights After(string[] words, VectorWeights usual) =>
        (InlineOptions.Choice(words[0], "WEIGHT", "FACTOR", "CENTERING", "DEFAULTS"), words[1..]) switch
        {
            ("WEIGHT", [var form]) => this with
            {
                HasCorrelations = InlineOptions.Choice(form, "COVARIANCE", "STDERRCORRELATION") != "COVARIANCE",
            },
            ("FACTOR", var values) => this with { Factor = PairIn(values, usual.Factor, off: 1) },
            ("CENTERING", var values) => this with { Centring = PairIn(values, usual.Centring, off: 0) },
            ("DEFAULTS", []) => this with { OfUnweighted = usual.OfUnweighted },
            ("DEFAULTS", [var error, var ppm]) => With(AccuracyIn(error, ppm), AccuracyIn(error, ppm)),
            ("DEFAULTS", [var error, var ppm, var word, var upright, var uprightPpm]) when IsVertical(word) => With(
                AccuracyIn(error, ppm),
                AccuracyIn(upright, uprightPpm)
            ),
            _ => throw Unknown(words),
        };

    private static FormatException Unknown(string[] words) =>
        Fault($"{UserText.Quote(string.Join(' ', words))} is not supported in the option .GPS.");

    private static bool IsVertical(string word) => Keyword(word, "VERTICAL") is not null;

    private static Accuracy AccuracyIn(string error, string ppm) => new(Size(error), Ppm * Size(ppm));

    private static (double, double) PairIn(string[] values, (double, double) usual, double off) =>
        values switch
        {
            [] => usual,
            [var word] when Keyword(word, "OFF", "ON") == "OFF" => (off, off),
            [var both] => (Size(both), Size(both)),
            [var level, var word, var upright] when IsVertical(word) => (Size(level), Size(upright)),
            _ => throw Unknown(values),
        };

    private VectorWeights With(Accuracy level, Accuracy upright) => this with { OfUnweighted = () => (level, upright) };
}
