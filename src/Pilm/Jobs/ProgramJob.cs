using Pilm.Continuation;
using Pilm.Model;
using Pilm.Model.Domains;

namespace Pilm.Jobs;

/// <summary>A problem as a program built it.</summary>
internal sealed class ProgramJob : Job
{
    private readonly Problem _given;
    private readonly Domain?[] _domains;
    private readonly Problem _moving;
    private Posing? _last;

    /// <param name="given">In the program's values.</param>
    /// <param name="domains">One for each variable, null where it may take any values. Or empty.</param>
    public ProgramJob(Problem given, Domain?[] domains)
    {
        _given = given;
        _domains = domains;
        (_moving, FixedCost) = FixedTerms.Remove(given);
    }

    public override string Format => ProblemFormat.Name;
    public override double FixedCost { get; }

    public override void Write(Stream stream) => ProblemFormat.Write(stream, _given, _domains);

    public override Problem Pose(RunSettings settings, IJobState? jobState = null, int threads = 1) =>
        General(jobState).Problem;

    public override Parametrised General(IJobState? jobState = null)
    {
        double[] origins = jobState switch
        {
            Origins moved => moved.Values,
            EarlierJobState earlier => earlier.Numbers,
            _ => _given.Start,
        };
        if (_last is { } last && last.Origins.SequenceEqual(origins))
            return last.Posed;
        if (origins.Length != _given.Start.Length)
            throw new InvalidDataException("The checkpoint does not belong to this input.");

        var posed = new Parametrised(_moving, _domains, origins);
        _last = new Posing(origins, posed);
        return posed;
    }

    /// <summary>The program's values in a state.</summary>
    public double[] ValuesOf(SolverState state) => General(state.Stage.JobState).ValuesAt(state.X);

    /// <summary>Posed so that its unknowns are the directions at these values, and the unknowns there.</summary>
    public (Parametrised Posed, double[] X) Around(double[] values)
    {
        if (_domains.Length == 0)
            return (General(), values);
        var around = new Parametrised(_moving, _domains, values);
        return (around, around.Problem.Start);
    }

    private sealed record Posing(double[] Origins, Parametrised Posed);
}
