using System.Numerics;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Statistics;
using Xunit.Abstractions;

namespace Pilm.Tests.Networks;

/// <summary>One gross mistake in a small network.</summary>
public class MistakeTests(ITestOutputHelper output)
{
    private const int Networks = 200;

    // Far above the noise of these networks, and far below what a mistake does.
    private const double MaxError = 0.25;

    private static readonly RunSettings Snooping = new() { Snoop = true };

    [Fact]
    public void Without_starts_snooping_ends_at_the_true_points_or_names_the_doubt()
    {
        int decidable = 0;
        foreach (SmallSurvey survey in DeterminedSurveys().Take(Networks))
        {
            Adjustment result = Given.Adjusted(
                survey.PointsCsv(withStarts: false),
                survey.SpoiledCsv,
                settings: Snooping
            );
            int[] wrong = WrongPoints(survey, result);
            string warnings = result.AllWarnings();
            if (IsDecidable(survey))
            {
                Assert.DoesNotContain("swapped", warnings, StringComparison.Ordinal);
                decidable++;
                Assert.True(wrong is [] && result.State.Status == Status.Converged, $"Seed {survey.Seed}: {warnings}");
            }
            else if (wrong is not [])
            {
                bool isNamed = wrong.Any(point => warnings.Contains($"'P{point}'", StringComparison.Ordinal));
                Assert.True(isNamed, $"Seed {survey.Seed}: {warnings}");
            }
        }

        output.WriteLine($"The geometry shows the mistake in {decidable} of {Networks} networks.");
        Assert.InRange(decidable, Networks / 2, Networks - 1);
    }

    // The control of the first lies nearly in a line, and a point of the second has about the same x and y.
    [Theory, InlineData(309), InlineData(2931)]
    public void A_mistake_is_not_taken_for_swapped_axes(int seed)
    {
        var survey = new SmallSurvey(seed);
        Adjustment result = Given.Adjusted(survey.PointsCsv(withStarts: false), survey.SpoiledCsv, settings: Snooping);
        Assert.Equal([survey.Spoiled], result.Reweighting.Rejected);
        Assert.Empty(WrongPoints(survey, result));
    }

    [Fact]
    public void A_start_that_was_computed_from_the_mistake_does_not_cost_the_good_observations()
    {
        // P is at (60, 80). The direction from A is half a turn off, and the start lies where it points.
        Adjustment result = Given.Adjusted(
            "id,x,y,fixed\nA,0,0,yes\nB,120,0,yes\nC,0,160,yes\nP,-60,-80,",
            """
            kind,from,to,value,sigma
            direction,A,B,90,0.001
            direction,A,C,0,0.001
            direction,A,P,216.869898,0.001
            distance,A,P,100,0.002
            azimuth,B,P,323.130102,0.001
            azimuth,C,P,143.130102,0.001
            azimuth,P,A,216.869898,0.001
            """,
            settings: Snooping
        );
        Assert.Equal([2], result.Reweighting.Rejected);
        Given.AssertClose([60, 80], [result.PointNamed("P").X, result.PointNamed("P").Y], 1e-4);
    }

    [Fact]
    public void The_gross_error_test_of_gama_local_drops_the_mistake_alone()
    {
        using var scratch = new Scratch();
        string file = scratch.Write(
            "input.gkf",
            """
            <gama-local><network axes-xy="en" angles="left-handed">
            <points-observations distance-stdev="2" direction-stdev="10">
            <point id="A" x="0" y="0" fix="xy"/><point id="B" x="120" y="0" fix="xy"/>
            <point id="C" x="0" y="160" fix="xy"/><point id="P" adj="xy"/>
            <obs from="A"><direction to="B" val="100"/><direction to="C" val="0"/>
            <direction to="P" val="240.96655"/><distance to="P" val="100"/></obs>
            <obs from="B"><direction to="A" val="300"/><direction to="P" val="359.03345"/></obs>
            <obs from="C"><direction to="A" val="200"/>
            <direction to="P" val="159.03345"/><distance to="P" val="100"/></obs>
            </points-observations></network></gama-local>
            """
        );
        Adjustment result = Given.Adjusted(file);
        Assert.Equal([2], result.IndicesWhere(index => result.StatusOf(index) == ObservationStatus.Dropped));
        Given.AssertClose([60, 80], [result.PointNamed("P").X, result.PointNamed("P").Y], 1e-3);
    }

    private static IEnumerable<SmallSurvey> DeterminedSurveys() =>
        Enumerable
            .InfiniteSequence(1, 1)
            .Select(seed => new SmallSurvey(seed))
            .Where(survey => FromTruth(survey, survey.Readings) is not null);

    private static int[] WrongPoints(SmallSurvey survey, Adjustment result)
    {
        return [.. Enumerable.Range(0, survey.Truth.Count).Where(p => !IsAt(result.PointAt(p), survey.Truth[p]))];

        bool IsAt(Point point, Coordinates truth) =>
            (point.Position - new Complex(truth.X, truth.Y)).Magnitude <= MaxError
            && (!result.Network.HasHeight || Math.Abs(point.Z - truth.Z) <= MaxError);
    }

    // Null if these readings do not give all points from their true positions.
    private static Adjustment? FromTruth(SmallSurvey survey, IEnumerable<Reading> readings)
    {
        try
        {
            Adjustment result = Given.Adjusted(survey.PointsCsv(withStarts: true), SmallSurvey.Csv(readings));
            return result is { Defect: 0, Tests: not null } && WrongPoints(survey, result) is [] ? result : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    // Without the spoiled reading the others must give all points, and lose none of their own checks. Nor may the
    // mistake name a point that nothing else checks, which would then follow it.
    private static bool IsDecidable(SmallSurvey survey)
    {
        if (FromTruth(survey, survey.Readings.Where((_, i) => i != survey.Spoiled)) is not { } without)
            return false;
        int[] exposed = [.. without.IndicesWhere(index => without.StatusOf(index) == ObservationStatus.Unchecked)];
        int?[] named = [survey.Mistake.From, survey.Mistake.To, survey.Mistake.Third];
        return exposed.Length == FromTruth(survey, survey.Readings)!.Count(ObservationStatus.Unchecked)
            && !exposed.SelectMany(index => without.Observations[index].Points).Any(point => named.Contains(point));
    }
}
