using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Modelling;
using Pilm.Networks.Preparation;
using Pilm.Sparse;

namespace Pilm.Tests.Networks;

public sealed class RigidBodyTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    public void Whatever_is_proven_determined_lies_outside_the_null_space()
    {
        var random = new SeededRandom(1);
        int proven = 0;
        int loose = 0;
        for (int round = 0; round < 300; round++)
        {
            Network network = RandomNetwork(random);
            var variables = new NetworkVariables(network);
            var nothing = new Parts[network.Points.Length];
            Problem geometry = GenericGeometry.Of(variables, nothing);
            bool[] moves = NullSpace.MovingVariables(geometry, geometry.Start);

            foreach (var (point, parts) in RigidBodies.Determined(network, nothing).Index())
            {
                Assert.False(parts.Has(Parts.Plane) && moves[variables.Plane[point]], $"Round {round}, point {point}");
                proven += parts.Has(Parts.Plane) && network.Points[point].AdjustsPlane ? 1 : 0;
                loose += moves[variables.Plane[point]] ? 1 : 0;
            }
        }
        Assert.InRange(Math.Min(proven, loose), 100, int.MaxValue);
    }

    [Fact]
    public void A_whole_fabric_is_proven_determined()
    {
        Network network = Read(Fabric.Write(_scratch, side: 10));
        Parts[] observed = [.. Enumerable.Range(0, 100).Select(p => p is 0 or 99 ? Parts.Plane : Parts.None)];
        Assert.All(RigidBodies.Determined(network, observed), parts => Assert.Equal(Parts.Plane, parts));
    }

    [Fact]
    public void Two_known_points_in_one_place_do_not_stop_a_turn()
    {
        Network network = Read(
            _scratch.Network(
                "id,x,y,fixed\nA,0,0,yes\nB,0,0,yes\nC,10,0,",
                "kind,from,to,third,value,sigma\ndistance,A,C,,10,1\ndistance,B,C,,10,1\nangle,C,A,B,0,1"
            )
        );
        Assert.Equal(Parts.None, RigidBodies.Determined(network, new Parts[3])[2]);
    }

    public void Dispose() => _scratch.Dispose();

    private static Network Read(string folder) => CsvFolder.Read(folder, new InputOptions());

    // Only the pattern matters, so the values are arbitrary.
    private Network RandomNetwork(SeededRandom random)
    {
        const int Count = 6;
        IEnumerable<string> points = Enumerable
            .Range(0, Count)
            .Select(p => $"P{p},{100 * random.NextDouble()},{100 * random.NextDouble()},{(p < 2 ? "yes" : "")}");
        List<string> observations = ["kind,from,to,third,value,sigma"];
        for (int row = 4 + random.Next(32); row > 0; row--)
        {
            int[] at = Indices.Identity(Count);
            random.Shuffle<int>(at);
            string[] kinds = ["distance", "distance", "direction", "angle"];
            string kind = kinds[random.Next(kinds.Length)];
            observations.Add($"{kind},P{at[0]},P{at[1]},{(kind == "angle" ? $"P{at[2]}" : "")},50,1");
        }
        return Read(_scratch.Network(string.Join('\n', ["id,x,y,fixed", .. points]), string.Join('\n', observations)));
    }
}
