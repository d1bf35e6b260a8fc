using Pilm.Sparse;
using Pilm.Sparse.Cholesky;

namespace Pilm.Tests.Sparse;

/// <summary>Large fronts in pieces, against the same in one go, which other tests hold to dense algebra.</summary>
public class SharedFrontTests
{
    // The pivots and the heights end at both halves of a tile.
    public static TheoryData<int, int, bool> Shapes { get; } =
        new()
        {
            { 470, 205, true },
            { 471, 204, true },
            { 330, 0, true },
            { 345, 171, false },
            { 350, 170, false },
        };

    [Theory, MemberData(nameof(Shapes))]
    public void Pieces_in_any_order_and_on_any_threads_give_the_same_bytes(int vertices, int kept, bool allPairs)
    {
        var shape = new PartialEliminationTests.Shape(vertices, kept, Edges: 50, [vertices - 5, vertices * 2 / 3]);
        var system = new PartialEliminationTests.ElementSystem(shape, allPairs);
        foreach (VectorWidth width in (VectorWidth[])[VectorWidth.Bits256, VectorWidth.Bits512])
        {
            double[][] alone = Results(system, width, crew: null);
            var shuffling = new ShufflingCrew();
            AssertSame(alone, Results(system, width, shuffling));
            Assert.True(shuffling.Pieces > 50);

            var crew = new Crew(threads: 3);
            using (crew.TakeSeat())
                AssertSame(alone, Results(system, width, crew));
        }
    }

    [Fact]
    public void A_bad_pivot_in_a_later_panel_is_found()
    {
        var system = new PartialEliminationTests.ElementSystem(new(260, 0, Edges: 0, [260]), allPairs: true);
        system.Damping[300] = -1e6;
        var factor = CholeskyFactor.Create(system.Plan, FactorPrecision.Double).With(new ShufflingCrew());
        Assert.Null(factor.Eliminate(system.Matrix, system.Damping, system.Elements));
    }

    [Theory, InlineData(true), InlineData(false)]
    public void A_factor_in_single_precision_substitutes_forward_before_it_rounds(bool allPairs)
    {
        var system = new PartialEliminationTests.ElementSystem(new(90, 17, Edges: 200, []), allPairs);
        foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
            Assert.Equal(Reduced(FactorPrecision.Double, width), Reduced(FactorPrecision.Single, width));

        double[] Reduced(FactorPrecision precision, VectorWidth width)
        {
            double[] x = RightSide(system);
            var factor = CholeskyFactor.Create(system.Plan, precision, width);
            return [.. factor.EliminateFrom(x, system.Matrix, system.Damping, [])!, .. x];
        }
    }

    private static double[] RightSide(PartialEliminationTests.ElementSystem system) =>
        [.. Enumerable.Range(1, system.Matrix.Dimension).Select(i => Math.Sin(i))];

    private static double[][] Results(PartialEliminationTests.ElementSystem system, VectorWidth width, ICrew? crew)
    {
        var factor = CholeskyFactor.Create(system.Plan, FactorPrecision.Double, width).With(crew);
        double[] reduced = RightSide(system);
        double[] complement = factor.EliminateFrom(reduced, system.Matrix, system.Damping, system.Elements)!;
        double[] solution = [.. reduced];
        factor.BackSubstitute(solution);
        InverseEntries inverse = factor.SelectedInverse(system.Matrix, complement);
        return [complement, reduced, solution, inverse.OnPattern, .. inverse.OnElements];
    }

    private static void AssertSame(double[][] expected, double[][] actual) =>
        Assert.All(expected.Zip(actual), pair => Assert.True(pair.First.AsSpan().SequenceEqual(pair.Second)));

    private sealed class ShufflingCrew : ICrew
    {
        private readonly SeededRandom _random = new(1);

        public int Size => 2;

        public int Pieces { get; private set; }

        public void For(int count, Action<int> piece)
        {
            int[] order = Indices.Identity(count);
            _random.Shuffle<int>(order);
            Array.ForEach(order, piece);
            Pieces += count;
        }
    }
}
