namespace Pilm.Networks.Input.StarNet;

/// <summary>The standard errors of readings that have none of their own.</summary>
/// <param name="Name">Empty for the project's default.</param>
/// <param name="AccuracyOf">Null for a kind that it has no figure for.</param>
internal sealed record Instrument(string Name, Func<ObservationKind, Accuracy?> AccuracyOf)
{
    /// <summary>For a line of levels, by its length.</summary>
    public Func<Accuracy?> Levelling { get; init; } = () => AccuracyOf(ObservationKind.Dh);

    /// <summary>Whether such a line gives its number of set-ups in place of its length.</summary>
    public bool CountsTurns { get; init; }

    /// <summary>Without a constant: only its centring.</summary>
    public Func<ObservationKind, Accuracy?> CentringOf { get; init; } = AccuracyOf;

    /// <summary>From a project's settings, whose lengths are metres whatever its unit.</summary>
    /// <param name="name">See <see cref="Name"/>.</param>
    /// <param name="setting">Null for one that is missing.</param>
    /// <param name="angularError">The unit of its angles, in radians.</param>
    public static Instrument Of(string name, Func<string, double?> setting, double angularError)
    {
        const double Ppm = 1e-6;
        const double MetresPerKilometre = 1000;
        var centring = new Accuracy(0)
        {
            Centring = setting("instrument_centering_error") ?? 0,
            TargetCentring = setting("target_centering_error") ?? 0,
            VerticalCentring = setting("vertical_centering_error") ?? 0,
        };
        Dictionary<ObservationKind, Accuracy?> accuracies = new()
        {
            [ObservationKind.Distance] = Linear("distance_std_err", "edm_ppm"),
            [ObservationKind.SlopeDistance] = Linear("distance_std_err", "edm_ppm"),
            [ObservationKind.Dh] = Linear("delta_elev_std_err", "delta_elev_ppm"),
            [ObservationKind.Angle] = Angular("angle_std_err"),
            [ObservationKind.Direction] = Angular("direction_std_err"),
            [ObservationKind.Azimuth] = Angular("azimuth_std_err"),
            [ObservationKind.GridBearing] = Angular("azimuth_std_err"),
            [ObservationKind.Zenith] = Angular("zenith_std_err"),
        };
        Accuracy? levelling = setting("level_std_err") is double perRoot
            ? new Accuracy(0, PerRootKilometre: perRoot * Math.Sqrt(MetresPerKilometre))
            : null;
        return new Instrument(name, accuracies.GetValueOrDefault)
        {
            Levelling = () => levelling,
            CentringOf = _ => centring,
        };

        Accuracy? Linear(string constant, string share) =>
            setting(constant) is double metres
                ? centring with
                {
                    Constant = metres,
                    PerMetre = Ppm * (setting(share) ?? 0),
                }
                : null;

        Accuracy? Angular(string key) =>
            setting(key) is double error ? centring with { Constant = error * angularError } : null;
    }
}
